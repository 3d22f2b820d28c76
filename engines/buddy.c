/* Our library as an engine, in each of its merge modes. */
#include "BuddyAllocator.h"
#include "engines/engine.h"

static void *create_deferred(Geometry geometry) {
    return buddy_create(geometry.block_size, geometry.memory_size);
}

static void *create_eager(Geometry geometry) {
    BuddyAllocator *const allocator = create_deferred(geometry);
    if (allocator != NULL) {
        buddy_set_merge_mode(allocator, BUDDY_MERGE_EAGER);
    }
    return allocator;
}

static void destroy(void *state) {
    buddy_destroy(state);
}

static void *allocate(void *state, size_t size) {
    return buddy_alloc(state, size);
}

/* A rejected free leaves its block in use, which is_empty reports. */
static void release(void *state, void *block) {
    buddy_free(state, block);
}

static void *resize(void *state, void *block, size_t size) {
    return buddy_realloc(state, block, size);
}

static Extent locate(const void *state, const void *block) {
    const char *const arena = buddy_layout(state).arena;
    return (Extent){(size_t)((const char *)block - arena), buddy_usable_size(state, block)};
}

static bool is_empty(const void *state) {
    return buddy_bytes_in_use(state) == 0 && buddy_check(state) == BUDDY_OK;
}

static size_t metadata_bytes(const void *state) {
    const BuddyLayout layout = buddy_layout(state);
    return buddy_metadata_size(layout.basic_block_size, layout.memory_size);
}

typedef struct Walk {
    const char *arena;
    ExtentVisitor *visit;
    void *context;
} Walk;

static bool pass_on_if_free(void *context, const BuddyBlock *block) {
    const Walk *const walk = context;
    if (block->state != BUDDY_BLOCK_LIVE) {
        walk->visit(walk->context,
                    (Extent){(size_t)((const char *)block->address - walk->arena), block->size},
                    block->state == BUDDY_BLOCK_FREE ? VACANT_FREE : VACANT_DEFERRED);
    }
    return true;
}

static void visit_free(const void *state, ExtentVisitor *visit, void *context) {
    buddy_walk(state, pass_on_if_free, &(Walk){buddy_layout(state).arena, visit, context});
}

#define BUDDY_ENGINE(engine_name, create_function)                                                 \
    {                                                                                              \
        .name = (engine_name), .has_arena = true, .create = (create_function), .destroy = destroy, \
        .alloc = allocate, .free = release, .realloc = resize, .locate = locate,                   \
        .is_empty = is_empty, .metadata_bytes = metadata_bytes, .visit_free = visit_free,          \
    }

const Engine buddy_engine = BUDDY_ENGINE("buddy", create_deferred);
const Engine buddy_eager_engine = BUDDY_ENGINE("buddy-eager", create_eager);
