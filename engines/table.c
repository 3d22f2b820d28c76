/* The one list of engines. Options, tests, the benchmark and the graphs all follow it. */
#include "engines/engine.h"

extern const Engine buddy_engine, buddy_eager_engine, libc_engine;

const Engine *const engine_table[] = {
    &buddy_engine,
    &buddy_eager_engine,
    &libc_engine,
    NULL,
};

_Static_assert(sizeof engine_table <= MAX_ENGINES * sizeof(void *), "raise MAX_ENGINES");
