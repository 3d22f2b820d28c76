/* Two engines that give lower bounds on an allocator's time. They can be timed, but not
 * verified. */
#include "bench/bench.h"

#include <stdlib.h>

/* ---- Nothing at all ------------------------------------------------------------------------- */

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

const Engine floor_engine = {
    .name = "floor",
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .realloc = resize,
};

/* ---- A bare free list for each size, with no checks and no merging --------------------------- */

typedef struct Lists {
    char *arena, *fresh, *end;
    unsigned min_order;
    uint8_t *orders; /* of the block that starts at each basic block */
    void *heads[64];
} Lists;

static void destroy_lists(void *state) {
    Lists *const self = state;
    free(self->arena);
    free(self->orders);
    free(self);
}

static void *create_lists(Geometry geometry) {
    Lists *const self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->min_order = (unsigned)__builtin_ctzll(geometry.block_size);
    self->fresh = self->arena = aligned_alloc(geometry.block_size, geometry.memory_size);
    self->orders = malloc(geometry.memory_size >> self->min_order);
    if (self->arena == NULL || self->orders == NULL) {
        destroy_lists(self);
        return NULL;
    }
    self->end = self->arena + geometry.memory_size;
    return self;
}

static void *pop(void *state, size_t size) {
    Lists *const self = state;
    const size_t mask = ((size_t)1 << self->min_order) - 1;
    const unsigned order = 64U - (unsigned)__builtin_clzll((size - 1) | mask);
    void **const block = self->heads[order];
    if (__builtin_expect(block != NULL, 1)) {
        self->heads[order] = *block;
        return block;
    }
    if ((size_t)(self->end - self->fresh) >> order == 0) {
        return NULL;
    }
    char *const fresh = self->fresh;
    self->orders[(size_t)(fresh - self->arena) >> self->min_order] = (uint8_t)order;
    self->fresh += (size_t)1 << order;
    return fresh;
}

static void push(void *state, void *block) {
    Lists *const self = state;
    const uint8_t order = self->orders[(size_t)((char *)block - self->arena) >> self->min_order];
    *(void **)block = self->heads[order];
    self->heads[order] = block;
}

/* It has no realloc. */
const Engine free_list_engine = {
    .name = "free-list",
    .create = create_lists,
    .destroy = destroy_lists,
    .alloc = pop,
    .free = push,
};
