#include "bench/bench.h"

static char only_block;

static void *create(Geometry geometry) {
    (void)geometry;
    return &only_block;
}

static void destroy(void *state) {
    (void)state;
}

static void *allocate(void *state, size_t size) {
    (void)size;
    return state;
}

static void release(void *state, void *block) {
    (void)state, (void)block;
}

static void *resize(void *state, void *block, size_t size) {
    (void)block, (void)size;
    return state;
}

/* It can be timed, but not verified. */
const Engine floor_engine = {
    .name = "floor",
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .realloc = resize,
};
