/* The buddy system, as a lesson. This is the assignment's own design: one arena, a header at the
 * start of each block, and the links of the free lists in those headers. It follows Knuth (The Art
 * of Computer Programming, vol. 1, section 2.5, C), whose steps R1 to R4 and S1 to S3 are marked.
 *
 * Every block has 2^k bytes, and k is called its order. The arena starts as one free block. A
 * request gets the smallest block that holds it and a header. If none of that size is free, a
 * larger one is cut in half, as often as it takes. Here A asks for 100 bytes of an arena of 1024.
 * With a header of 24 bytes, that needs a block of 128:
 *
 *     0       128     256             512                             1024
 *     |                           free 1024                           |
 *     |              512              |           free 512            |   split 1024
 *     |      256      |   free 256    |           free 512            |   split 512
 *     | A 128 |  128  |   free 256    |           free 512            |   split 256
 *
 * The two halves of a block are each other's buddies. A freed block merges with its buddy, and with
 * no other neighbour, so the result is again a block that a split once made. Freeing A takes the
 * picture back up, one line at a time.
 *
 * A block's offset in the arena is a multiple of its size. So the offsets of two buddies differ in
 * just one bit, the bit of their size, and no search is needed to find a buddy:
 *
 *     the block of 128 at 256    01[0]0000000
 *     its buddy, at 384          01[1]0000000     256 XOR 128 = 384, and 384 XOR 128 = 256
 *
 * Each call takes at most one step for each order. The price is the rounding: had A asked for 105
 * bytes, it would have got 256. Nothing here checks for misuse, such as freeing NULL, or a block
 * twice. BuddyAllocator.c is the same idea, tuned and checked.
 *
 * From the rest of memtest come two_to(k), which is 2^k; ceil_log2(n), the least k for which 2^k is
 * n or more; MAX_LEVELS, which is above any order; and Geometry, the values of -b and -s.
 */
#include "engines/arena.h"

#include <stdlib.h>

typedef enum State { IN_USE, FREE } State;

/* Every block starts with this, and the caller gets the bytes after it. `release` is told only an
 * address, so the order must stay here while the block is in use. The links matter only while it is
 * free. Knuth calls these fields TAG, KVAL, LINKF and LINKB. */
typedef struct Header {
    State state;
    unsigned order;
    struct Header *next, *previous;
} Header;

typedef struct Allocator {
    unsigned char *arena;
    unsigned min_order; /* of the basic block, which is the smallest */
    unsigned max_order; /* of the whole arena */

    /* The free blocks of each order form a circular list. Its head is a dummy header, not a real
     * block, so every block has a neighbour on both sides and the ends need no special case. */
    Header free_lists[MAX_LEVELS];
} Allocator;

/* ---- Offsets ----------------------------------------------------------------------------------
 */

/* Buddies are found from offsets, not from addresses. A block's offset is always a multiple of its
 * size, but its address need not be, since the arena can start anywhere. */
static size_t offset_of(const Allocator *self, const Header *block) {
    return (size_t)((const unsigned char *)block - self->arena);
}

/* The offset is added to a byte pointer. Adding it to a Header * would count in whole headers. */
static Header *block_at(const Allocator *self, size_t offset) {
    return (Header *)(void *)(self->arena + offset);
}

static Header *buddy_of(const Allocator *self, const Header *block, unsigned order) {
    return block_at(self, offset_of(self, block) ^ two_to(order));
}

/* ---- The free lists ---------------------------------------------------------------------------
 */

static bool has_free_block(const Allocator *self, unsigned order) {
    return self->free_lists[order].next != &self->free_lists[order];
}

/* Writes the whole header, since these bytes may have been the caller's data a moment ago. */
static void put_on_list(Allocator *self, Header *block, unsigned order) {
    Header *const dummy = &self->free_lists[order];
    *block = (Header){.state = FREE, .order = order, .next = dummy->next, .previous = dummy};
    dummy->next->previous = block;
    dummy->next = block;
}

/* A buddy can be anywhere in its list. The `previous` link lets us remove it in constant time. With
 * a singly linked list, every merge would have to search the list. */
static void take_off_list(Header *block) {
    block->previous->next = block->next;
    block->next->previous = block->previous;
}

/* ---- Create, alloc, free and destroy ----------------------------------------------------------
 */

/* memtest has already rounded the block size and the memory size up to powers of two. */
static void *create(Geometry geometry) {
    Allocator *const self = malloc(sizeof *self);
    if (self == NULL || (self->arena = arena_create(geometry.memory_size)) == NULL) {
        free(self);
        return NULL;
    }
    self->min_order = ceil_log2(geometry.block_size);
    self->max_order = ceil_log2(geometry.memory_size);
    for (unsigned order = 0; order <= self->max_order; order++) {
        Header *const dummy = &self->free_lists[order];
        dummy->next = dummy->previous = dummy;
    }
    put_on_list(self, block_at(self, 0), self->max_order);
    return self;
}

static void *allocate(void *state, size_t size) {
    Allocator *const self = state;
    /* This test comes first, since adding the header to a huge size would wrap around. */
    if (size > two_to(self->max_order) - sizeof(Header)) {
        return NULL;
    }
    const unsigned needed = ceil_log2(sizeof(Header) + size);
    const unsigned wanted = needed > self->min_order ? needed : self->min_order;

    /* R1. Find the smallest free block that is large enough, so that large ones stay whole. */
    unsigned order = wanted;
    while (!has_free_block(self, order)) {
        order++;
        if (order > self->max_order) {
            return NULL;
        }
    }

    /* R2. Take it off its list. */
    Header *const block = self->free_lists[order].next;
    take_off_list(block);

    /* R3 and R4. While the block is too large, split it: keep the lower half, and put the upper
     * half on its free list. */
    while (order > wanted) {
        order--;
        put_on_list(self, buddy_of(self, block, order), order);
    }
    block->state = IN_USE;
    block->order = order;
    return block + 1; /* the first byte after the header */
}

static void release(void *state, void *address) {
    Allocator *const self = state;
    Header *block = (Header *)address - 1;
    unsigned order = block->order;

    /* The whole arena has no buddy. */
    while (order < self->max_order) {
        /* S1. Merge only if the buddy is free and has our order. If the buddy has been split, the
         * header at its address belongs to its first piece, which may be free while the rest is in
         * use. That piece has a smaller order.
         *
         * This address always holds a header, never a caller's data: any block that contained the
         * address without starting at it would contain our block too. */
        Header *const buddy = buddy_of(self, block, order);
        if (buddy->state != FREE || buddy->order != order) {
            break;
        }

        /* S2. Merge. The merged block starts at the lower of the two addresses. The next turn of
         * the loop checks whether its own buddy is free. */
        take_off_list(buddy);
        block = buddy < block ? buddy : block;
        order++;
    }

    /* S3. Put the block, merged or not, on its free list. */
    put_on_list(self, block, order);
}

/* Every block lies in the arena, so one free gives them all back. */
static void destroy(void *state) {
    Allocator *const self = state;
    free(self->arena);
    free(self);
}

/* ---- The lesson ends here. The rest lets memtest run it, and look inside. ---------------------
 */

/* A basic block must hold a header and a byte, and the arena must be one block. */
static const char *adjust(Geometry *geometry) {
    const size_t smallest = two_to(ceil_log2(sizeof(Header) + 1));
    geometry->block_size = geometry->block_size < smallest ? smallest : geometry->block_size;
    geometry->memory_size = geometry->memory_size < smallest ? smallest : geometry->memory_size;
    return arena_round_to_power_of_two(geometry);
}

static Extent locate(const void *state, const void *block) {
    const Header *const header = (const Header *)block - 1;
    return (Extent){offset_of(state, header), two_to(header->order)};
}

static bool is_empty(const void *state) {
    const Allocator *const self = state;
    for (unsigned order = 0; order < self->max_order; order++) {
        if (has_free_block(self, order)) {
            return false;
        }
    }
    return self->free_lists[self->max_order].next == block_at(self, 0);
}

static size_t metadata_bytes(const void *state) {
    (void)state;
    return sizeof(Allocator);
}

static void visit_free(const void *state, ExtentVisitor *visit, void *context) {
    const Allocator *const self = state;
    for (unsigned order = 0; order <= self->max_order; order++) {
        for (const Header *at = self->free_lists[order].next; at != &self->free_lists[order];
             at = at->next) {
            visit(context, (Extent){offset_of(self, at), two_to(order)}, VACANT_FREE);
        }
    }
}

const Engine knuth_engine = {
    .name = "knuth",
    .has_arena = true,
    .header_bytes = sizeof(Header),
    .adjust = adjust,
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .locate = locate,
    .is_empty = is_empty,
    .metadata_bytes = metadata_bytes,
    .visit_free = visit_free,
};
