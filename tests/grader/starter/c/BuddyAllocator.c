#include "BuddyAllocator.h"

#include <stdlib.h>

struct BuddyAllocator {
    size_t basic_block_size;
    size_t memory_size;
    /* TODO: the arena, and a free list for each block size. */
};

BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size) {
    BuddyAllocator *allocator = malloc(sizeof *allocator);
    if (allocator == NULL) {
        return NULL;
    }
    allocator->basic_block_size = basic_block_size;
    allocator->memory_size = memory_size;
    /* TODO: take the arena, and put it on the free lists. */
    return allocator;
}

void buddy_destroy(BuddyAllocator *allocator) {
    /* TODO: give the arena back. */
    free(allocator);
}

void *buddy_alloc(BuddyAllocator *allocator, size_t size) {
    /* TODO: find the smallest free block that is large enough, and split it down to size. */
    (void)allocator, (void)size;
    return NULL;
}

BuddyStatus buddy_free(BuddyAllocator *allocator, void *block) {
    /* TODO: merge the block with its buddy while that is free and whole, then list it. */
    (void)allocator, (void)block;
    return BUDDY_OK;
}
