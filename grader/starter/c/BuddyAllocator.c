#include "BuddyAllocator.h"

#include <stdlib.h>

struct BuddyAllocator {
    size_t basic_block_size;
    size_t memory_size;
    /* TODO 1: the arena, and a free list for each block size. */
};

BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size) {
    BuddyAllocator *allocator = malloc(sizeof *allocator);
    if (allocator == NULL) {
        return NULL;
    }
    allocator->basic_block_size = basic_block_size;
    allocator->memory_size = memory_size;
    /* TODO 1: take the arena, and put it on the free lists. */
    return allocator;
}

void *buddy_alloc(BuddyAllocator *allocator, size_t size) {
    /* TODO 2: find the smallest free block that is large enough, and split it down to size. */
    (void)allocator, (void)size;
    return NULL;
}

BuddyStatus buddy_free(BuddyAllocator *allocator, void *block) {
    /* TODO 3: merge the block with its buddy while that is free and whole, then list it. */
    (void)allocator, (void)block;
    return BUDDY_OK;
}

void buddy_destroy(BuddyAllocator *allocator) {
    /* TODO 4: give the arena back. */
    free(allocator);
}
