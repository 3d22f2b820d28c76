/* The process's own malloc as an engine. */
#include "engines/engine.h"

#include <malloc.h>
#include <stdlib.h>

static void *create(Geometry geometry) {
    static char no_state;
    (void)geometry;
    return &no_state;
}

static void destroy(void *state) {
    (void)state;
}

static void *allocate(void *state, size_t size) {
    (void)state;
    return malloc(size);
}

static void release(void *state, void *block) {
    (void)state;
    free(block);
}

static void *resize(void *state, void *block, size_t size) {
    (void)state;
    return realloc(block, size);
}

static Extent locate(const void *state, const void *block) {
    (void)state;
    return (Extent){0, malloc_usable_size((void *)block)};
}

const Engine libc_engine = {
    .name = "libc",
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .realloc = resize,
    .locate = locate,
};
