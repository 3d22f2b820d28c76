/* A sound textbook allocator, in which the grader's tests plant mistakes. It has the largest header
 * allowed, hands out the lower half first, and lays odd sizes out as a sequence of blocks. */
#include "BuddyAllocator.h"

#include <stdlib.h>

enum { HEADER = 64, ORDERS = 32 };

typedef struct Block {
    struct Block *next;
    size_t size;
    int is_free;
} Block;

struct BuddyAllocator {
    char *arena;
    size_t basic, total;
    Block *lists[ORDERS];
};

static Block **list_for(BuddyAllocator *self, size_t size) {
    return &self->lists[__builtin_ctzl(size)];
}

static void insert(BuddyAllocator *self, void *address, size_t size) {
    Block *block = address;
    *block = (Block){*list_for(self, size), size, 1};
    *list_for(self, size) = block;
}

static void take_out(BuddyAllocator *self, Block *block) {
    Block **link = list_for(self, block->size);
    while (*link != block) {
        link = &(*link)->next;
    }
    *link = block->next;
    block->is_free = 0;
}

BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size) {
    BuddyAllocator *self = calloc(1, sizeof *self);
    self->basic = basic_block_size;
    self->total = (memory_size + self->basic - 1) / self->basic * self->basic;
    self->arena = malloc(self->total);
    size_t at = 0;
    for (size_t size = (size_t)1 << (ORDERS - 1); size >= self->basic; size /= 2) {
        if (at + size <= self->total) {
            insert(self, self->arena + at, size);
            at += size;
        }
    }
    return self;
}

void buddy_destroy(BuddyAllocator *allocator) {
    free(allocator->arena);
    free(allocator);
}

void *buddy_alloc(BuddyAllocator *allocator, size_t size) {
    size_t wanted = allocator->basic;
    while (wanted < size + HEADER) {
        wanted *= 2;
    }
    size_t found = wanted;
    while (found <= allocator->total && *list_for(allocator, found) == NULL) {
        found *= 2;
    }
    if (found > allocator->total) {
        return NULL;
    }
    Block *block = *list_for(allocator, found);
    take_out(allocator, block);
    while (block->size > wanted) {
        block->size /= 2;
        insert(allocator, (char *)block + block->size, block->size);
    }
    return (char *)block + HEADER;
}

BuddyStatus buddy_free(BuddyAllocator *allocator, void *block) {
    size_t at = (size_t)((char *)block - HEADER - allocator->arena);
    size_t size = ((Block *)(allocator->arena + at))->size;
    while ((at ^ size) + size <= allocator->total) {
        Block *buddy = (Block *)(allocator->arena + (at ^ size));
        if (!buddy->is_free || buddy->size != size) {
            break;
        }
        take_out(allocator, buddy);
        at &= ~size;
        size *= 2;
    }
    insert(allocator, allocator->arena + at, size);
    return BUDDY_OK;
}
