/* The heap of "A Buddy System Memory Allocator Explained", the notes on evanw's buddy-malloc: free
 * lists, a tree of one bit per inner node, and a header that holds the size.
 *
 * Bucket b has the blocks of memory_size / 2^b bytes. Nodes are numbered from the top, row by row,
 * so node i has the children 2i + 1 and 2i + 2. A node's bit flips whenever a child is taken or
 * released: it is 1 when exactly one child is in use, though the notes call it "split". The tree in
 * use starts as the leftmost leaf. Its root moves up as more is needed, and never down again. */
#include "engines/arena.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

typedef uint64_t SizeHeader;

typedef struct Link {
    struct Link *prev, *next;
} Link;

typedef struct BitTree {
    unsigned char *base;
    unsigned top_order; /* the memory has 2^top_order bytes */
    unsigned leaf_bucket, root_bucket;
    size_t break_offset; /* the break: no byte from here on has been used yet */
    Link buckets[MAX_LEVELS];
    unsigned char bits[];
} BitTree;

/* ---- Nodes ---------------------------------------------------------------------------------- */

static size_t bucket_bytes(const BitTree *self, unsigned bucket) {
    return two_to(self->top_order - bucket);
}

static unsigned bucket_for(const BitTree *self, size_t size) {
    const unsigned bucket = self->top_order - ceil_log2(sizeof(SizeHeader) + size);
    return bucket < self->leaf_bucket ? bucket : self->leaf_bucket;
}

static size_t leftmost_node(unsigned bucket) {
    return two_to(bucket) - 1;
}

static size_t offset_of(const BitTree *self, const void *address) {
    return (size_t)((const unsigned char *)address - self->base);
}

static size_t node_of(const BitTree *self, const void *block, unsigned bucket) {
    return leftmost_node(bucket) + (offset_of(self, block) >> (self->top_order - bucket));
}

static void *block_of(const BitTree *self, size_t node, unsigned bucket) {
    return self->base + (node - leftmost_node(bucket)) * bucket_bytes(self, bucket);
}

static size_t parent_of(size_t node) {
    return (node - 1) / 2;
}

static size_t sibling_of(size_t node) {
    return node % 2 == 1 ? node + 1 : node - 1;
}

/* Returns the bit's new value. */
static bool flip(BitTree *self, size_t node) {
    const unsigned char mask = (unsigned char)(1U << node % CHAR_BIT);
    return ((self->bits[node / CHAR_BIT] ^= mask) & mask) != 0;
}

/* ---- Lists, the break and the root ---------------------------------------------------------- */

static void need(BitTree *self, const void *start, size_t size) {
    const size_t end = offset_of(self, start) + size;
    self->break_offset = end > self->break_offset ? end : self->break_offset;
}

static bool has_block(const BitTree *self, unsigned bucket) {
    return self->buckets[bucket].next != &self->buckets[bucket];
}

/* Adds a block to its free list. Only its links are written, so the break moves just past them. */
static void push(BitTree *self, size_t node, unsigned bucket) {
    Link *const head = &self->buckets[bucket];
    Link *const block = block_of(self, node, bucket);
    need(self, block, sizeof *block);
    *block = (Link){head->prev, head};
    head->prev = head->prev->next = block;
}

static Link *take_out(Link *block) {
    block->prev->next = block->next;
    block->next->prev = block->prev;
    return block;
}

static void double_root(BitTree *self) {
    const unsigned old = self->root_bucket--;
    const size_t root = leftmost_node(self->root_bucket);
    if (has_block(self, old)) {
        take_out(self->buckets[old].prev);
        push(self, root, self->root_bucket);
    } else {
        flip(self, root);
        push(self, 2 * root + 2, old);
    }
}

/* ---- malloc and free ------------------------------------------------------------------------ */

/* Finds the bucket of the smallest free block that is large enough, doubling the root if it must.
 */
static bool find_bucket(BitTree *self, unsigned wanted, unsigned *found) {
    for (;; double_root(self)) {
        for (unsigned next = wanted + 1; next > self->root_bucket; next--) {
            if (has_block(self, *found = next - 1)) {
                return true;
            }
        }
        /* A request for all of the memory is not helped by doubling a root that is in use. */
        if (self->root_bucket == 0 || (wanted == 0 && !has_block(self, self->root_bucket))) {
            return false;
        }
    }
}

static void *allocate(void *state, size_t size) {
    BitTree *const self = state;
    if (size > bucket_bytes(self, 0) - sizeof(SizeHeader)) {
        return NULL;
    }
    const unsigned wanted = bucket_for(self, size);
    unsigned bucket;
    if (!find_bucket(self, wanted, &bucket)) {
        return NULL;
    }
    void *const block = take_out(self->buckets[bucket].prev);
    size_t node = node_of(self, block, bucket);
    if (bucket != self->root_bucket) {
        flip(self, parent_of(node));
    }
    while (bucket < wanted) {
        flip(self, node);
        node = 2 * node + 1;
        push(self, sibling_of(node), ++bucket);
    }
    need(self, block, bucket_bytes(self, bucket));
    *(SizeHeader *)block = size;
    return (SizeHeader *)block + 1;
}

static void release(void *state, void *block) {
    BitTree *const self = state;
    const SizeHeader *const header = (SizeHeader *)block - 1;
    unsigned bucket = bucket_for(self, *header);
    size_t node = node_of(self, header, bucket);
    /* If the parent's bit turns 0, the buddy is not in use either. */
    for (; bucket != self->root_bucket && !flip(self, parent_of(node)); bucket--) {
        take_out(block_of(self, sibling_of(node), bucket));
        node = parent_of(node);
    }
    push(self, node, bucket);
}

/* ---- As an engine --------------------------------------------------------------------------- */

static size_t tree_bytes(unsigned leaf_bucket) {
    return two_to(leaf_bucket) / CHAR_BIT + 1;
}

static void *create(Geometry geometry) {
    const unsigned leaf_bucket = ceil_log2(geometry.memory_size / geometry.block_size);
    BitTree *const self = calloc(1, sizeof *self + tree_bytes(leaf_bucket));
    if (self == NULL || (self->base = arena_create(geometry.memory_size)) == NULL) {
        free(self);
        return NULL;
    }
    self->top_order = leaf_bucket + ceil_log2(geometry.block_size);
    self->leaf_bucket = self->root_bucket = leaf_bucket;
    for (unsigned bucket = 0; bucket <= leaf_bucket; bucket++) {
        self->buckets[bucket] = (Link){&self->buckets[bucket], &self->buckets[bucket]};
    }
    push(self, leftmost_node(leaf_bucket), leaf_bucket);
    return self;
}

static void destroy(void *state) {
    free(((BitTree *)state)->base);
    free(state);
}

static Extent locate(const void *state, const void *block) {
    const SizeHeader *const header = (const SizeHeader *)block - 1;
    return (Extent){offset_of(state, header), bucket_bytes(state, bucket_for(state, *header))};
}

static bool is_empty(const void *state) {
    const BitTree *const self = state;
    bool empty = true;
    for (unsigned bucket = 0; bucket <= self->leaf_bucket; bucket++) {
        empty &= has_block(self, bucket) == (bucket == self->root_bucket);
    }
    for (size_t index = 0; index < tree_bytes(self->leaf_bucket); index++) {
        empty &= self->bits[index] == 0;
    }
    return empty;
}

static size_t metadata_bytes(const void *state) {
    return sizeof(BitTree) + tree_bytes(((const BitTree *)state)->leaf_bucket);
}

static uint64_t read_break(const void *state) {
    return ((const BitTree *)state)->break_offset;
}

static const Gauge break_gauge = {"break_bytes", "break at ", "", true, read_break};

static void visit_free(const void *state, ExtentVisitor *visit, void *context) {
    const BitTree *const self = state;
    for (unsigned bucket = 0; bucket <= self->leaf_bucket; bucket++) {
        const Link *const head = &self->buckets[bucket];
        for (const Link *block = head->next; block != head; block = block->next) {
            visit(context, (Extent){offset_of(self, block), bucket_bytes(self, bucket)},
                  VACANT_FREE);
        }
    }
    /* Report the memory beyond the root as the blocks that doubling the root would add. */
    for (unsigned bucket = self->root_bucket; bucket > 0; bucket--) {
        const size_t size = bucket_bytes(self, bucket);
        visit(context, (Extent){size, size}, VACANT_UNTOUCHED);
    }
}

static void describe(const void *state, char text[DESCRIPTION_BYTES]) {
    const BitTree *const self = state;
    snprintf(text, DESCRIPTION_BYTES, "root  %zu bytes, break at %zu",
             bucket_bytes(self, self->root_bucket), self->break_offset);
}

const Engine bittree_engine = {
    .name = "bittree",
    .has_arena = true,
    .inclusion = IN_ALL,
    .header_bytes = sizeof(SizeHeader),
    .adjust = arena_round_to_power_of_two,
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .locate = locate,
    .is_empty = is_empty,
    .metadata_bytes = metadata_bytes,
    .gauge = &break_gauge,
    .visit_free = visit_free,
    .describe = describe,
};
