/* The process's own malloc as an engine: the C library's, or one that is preloaded. */
#include "engines/engine.h"
#include "engines/malloc_size.h"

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
    return (Extent){0, size_of_malloc_block(block)};
}

#define MALLOC_ENGINE(engine_name, ...)                                                            \
    {                                                                                              \
        .name = (engine_name), .preload = {__VA_ARGS__}, .create = create, .destroy = destroy,     \
        .alloc = allocate, .free = release, .realloc = resize, .locate = locate,                   \
    }

const Engine buddy_malloc_engine = MALLOC_ENGINE("buddy-malloc", .library = "libbuddy-malloc.so");
const Engine libc_engine = MALLOC_ENGINE("libc", .library = NULL);

/* The name of Debian's mimalloc package changes with each release, so we name the -dev package. */
const Engine mimalloc_engine =
    MALLOC_ENGINE("mimalloc", .library = "libmimalloc.so", .package = "libmimalloc-dev",
                  .other_names = {"libmimalloc.so.3", "libmimalloc.so.2"});
const Engine jemalloc_engine =
    MALLOC_ENGINE("jemalloc", .library = "libjemalloc.so.2", .package = "libjemalloc2");
const Engine tcmalloc_engine = MALLOC_ENGINE("tcmalloc", .library = "libtcmalloc_minimal.so.4",
                                             .package = "libtcmalloc-minimal4");
