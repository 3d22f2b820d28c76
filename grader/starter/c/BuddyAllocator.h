/* A buddy-system memory allocator. Implement these four functions in BuddyAllocator.c. */
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

#include <stddef.h>

typedef struct BuddyAllocator BuddyAllocator;

typedef enum BuddyStatus { BUDDY_OK = 0, BUDDY_ERROR } BuddyStatus;

/* Takes one arena from malloc, and returns an allocator for it, or NULL. Every block will be the
 * basic block size times a power of two. The memory size need not be a power of two, and all of it
 * must be usable; you may round it up. */
BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size);

/* Gives the arena back to the system. */
void buddy_destroy(BuddyAllocator *allocator);

/* Returns `size` usable bytes at a multiple of 8, or NULL if there is no room. They lie in the
 * smallest block that holds them and your header, if you use one (64 bytes at most). */
void *buddy_alloc(BuddyAllocator *allocator, size_t size);

/* Frees what buddy_alloc returned, and merges the block with its buddies while they are free. */
BuddyStatus buddy_free(BuddyAllocator *allocator, void *block);

#endif
