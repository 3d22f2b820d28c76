/* A correct solution with no header. A table outside the arena has each block's order, and its
 * lists are rings with a dummy node. */
#include "BuddyAllocator.h"

#include <stdlib.h>

enum { ORDERS = 32, VACANT = 64 };

typedef struct Link {
    struct Link *next, *previous;
} Link;

struct BuddyAllocator {
    char *arena;
    size_t unit, units;
    unsigned char *table;
    Link rings[ORDERS];
};

static Link *link_at(BuddyAllocator *self, size_t index) {
    return (Link *)(self->arena + index * self->unit);
}

static void enter(BuddyAllocator *self, size_t index, int order) {
    Link *link = link_at(self, index);
    link->previous = &self->rings[order];
    link->next = self->rings[order].next;
    link->next->previous = link;
    link->previous->next = link;
    self->table[index] = (unsigned char)(VACANT + order);
}

static void leave(BuddyAllocator *self, size_t index) {
    Link *link = link_at(self, index);
    link->previous->next = link->next;
    link->next->previous = link->previous;
    self->table[index] = 0;
}

BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size) {
    BuddyAllocator *self = malloc(sizeof *self);
    self->unit = basic_block_size;
    self->units = memory_size / basic_block_size;
    self->arena = malloc(memory_size);
    self->table = calloc(self->units, 1);
    for (int order = 0; order < ORDERS; order++) {
        self->rings[order].next = self->rings[order].previous = &self->rings[order];
        if (self->units >> order & 1) {
            enter(self, self->units >> (order + 1) << (order + 1), order);
        }
    }
    return self;
}

void buddy_destroy(BuddyAllocator *allocator) {
    free(allocator->arena);
    free(allocator->table);
    free(allocator);
}

void *buddy_alloc(BuddyAllocator *allocator, size_t size) {
    for (int order = 0; order < ORDERS; order++) {
        Link *ring = &allocator->rings[order];
        if (allocator->unit << order >= size && ring->next != ring) {
            size_t index = (size_t)((char *)ring->next - allocator->arena) / allocator->unit;
            leave(allocator, index);
            while (order > 0 && allocator->unit << (order - 1) >= size) {
                order--;
                enter(allocator, index + ((size_t)1 << order), order);
            }
            allocator->table[index] = (unsigned char)order;
            return link_at(allocator, index);
        }
    }
    return NULL;
}

BuddyStatus buddy_free(BuddyAllocator *allocator, void *block) {
    size_t index = (size_t)((char *)block - allocator->arena) / allocator->unit;
    int order = allocator->table[index];
    size_t buddy = index ^ (size_t)1 << order;
    while (buddy < allocator->units && allocator->table[buddy] == VACANT + order) {
        leave(allocator, buddy);
        index &= buddy;
        order++;
        buddy = index ^ (size_t)1 << order;
    }
    enter(allocator, index, order);
    return BUDDY_OK;
}
