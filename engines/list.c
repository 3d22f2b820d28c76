/* The one list of engines. Options, tests, the benchmark and the graphs all follow it. */
#include "engines/engine.h"

#include <strings.h>

extern const Engine buddy_engine, buddy_eager_engine, exact_engine, exact_eager_engine,
    knuth_engine, bittree_engine, puttkamer_engine, puttkamer_clocked_engine, cgma_engine,
    ema_engine, buddy_malloc_engine, libc_engine, mimalloc_engine, jemalloc_engine, tcmalloc_engine,
    yours_engine;

const Engine *const engine_list[] = {
    &buddy_engine,
    &buddy_eager_engine,
    &exact_engine,
    &exact_eager_engine,
    &knuth_engine,
    &bittree_engine,
    &puttkamer_engine,
    &puttkamer_clocked_engine,
    &cgma_engine,
    &ema_engine,
    &buddy_malloc_engine,
    &libc_engine,
    &mimalloc_engine,
    &jemalloc_engine,
    &tcmalloc_engine,
    &yours_engine,
    NULL,
};

_Static_assert(sizeof engine_list <= MAX_ENGINES * sizeof(void *), "raise MAX_ENGINES");

const Engine *engine_named(const char *name) {
    const Engine *const *engine = engine_list;
    while (*engine != NULL && strcasecmp(name, (*engine)->name) != 0) {
        engine++;
    }
    return *engine;
}
