/* Our exact-fit library as an engine. Its buffer is large enough for the metadata plus an arena of
 * the requested size, so it gets as large an arena as the other engines do. */
#include "engines/arena.h"
#include "exact/ExactAllocator.h"

#include <stdlib.h>

static const char *adjust(Geometry *geometry) {
    geometry->block_size = EXACT_CHUNK_SIZE;
    return exact_buffer_size(geometry->memory_size) == 0 ? "its buffer can have at most 32 GiB"
                                                         : NULL;
}

/* The allocator lies at the start of its buffer, so `destroy` can pass the same pointer to free. */
static void *create(Geometry geometry) {
    const size_t size = exact_buffer_size(geometry.memory_size);
    return exact_init(arena_create(size), size);
}

static void *create_eager(Geometry geometry) {
    ExactAllocator *const allocator = create(geometry);
    if (allocator != NULL) {
        exact_set_merge_mode(allocator, EXACT_MERGE_EAGER);
    }
    return allocator;
}

static void destroy(void *state) {
    exact_detach(state);
    free(state);
}

static void *allocate(void *state, size_t size) {
    return exact_alloc(state, size);
}

/* A rejected free leaves its block in use, which is_empty reports. */
static void release(void *state, void *block) {
    exact_free(state, block);
}

static void *resize(void *state, void *block, size_t size) {
    return exact_realloc(state, block, size);
}

static size_t offset_of(const void *state, const void *block) {
    return (size_t)((const char *)block - (const char *)exact_layout(state).arena);
}

static Extent locate(const void *state, const void *block) {
    return (Extent){offset_of(state, block), exact_usable_size(state, block)};
}

static bool is_empty(const void *state) {
    return exact_check(state) == EXACT_OK && exact_bytes_in_use(state) == 0;
}

static size_t metadata_bytes(const void *state) {
    const size_t arena_size = exact_layout(state).arena_size;
    return exact_buffer_size(arena_size) - arena_size;
}

typedef struct Walk {
    const void *state;
    ExtentVisitor *visit;
    void *context;
} Walk;

static bool pass_on_if_free(void *context, const ExactBlock *block) {
    const Walk *const walk = context;
    if (block->state != EXACT_BLOCK_LIVE) {
        walk->visit(walk->context, (Extent){offset_of(walk->state, block->address), block->size},
                    block->state == EXACT_BLOCK_FREE ? VACANT_FREE : VACANT_DEFERRED);
    }
    return true;
}

static void visit_free(const void *state, ExtentVisitor *visit, void *context) {
    exact_walk(state, pass_on_if_free, &(Walk){state, visit, context});
}

#define EXACT_ENGINE(engine_name, create_function)                                                 \
    {                                                                                              \
        .name = (engine_name), .has_arena = true, .takes_chunks = true, .adjust = adjust,          \
        .create = (create_function), .destroy = destroy, .alloc = allocate, .free = release,       \
        .realloc = resize, .locate = locate, .is_empty = is_empty,                                 \
        .metadata_bytes = metadata_bytes, .visit_free = visit_free,                                \
    }

const Engine exact_engine = EXACT_ENGINE("exact", create);
const Engine exact_eager_engine = EXACT_ENGINE("exact-eager", create_eager);
