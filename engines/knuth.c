/* Knuth's buddy system (The Art of Computer Programming, vol. 1, section 2.5, C): Algorithms R and
 * S, under the book's names, with a byte for its word. This is also the assignment's plain
 * solution.
 */
#include "engines/arena.h"

#include <stdlib.h>

typedef enum Tag { RESERVED, AVAILABLE } Tag;

/* Every block starts with this. The book's S is told k; free is not, so KVAL stays set while the
 * block is reserved. */
typedef struct Header {
    Tag tag;
    unsigned kval;
    struct Header *linkf, *linkb;
} Header;

typedef struct Knuth {
    unsigned char *pool;      /* 2^m bytes */
    unsigned m, smallest_k;   /* 2^smallest_k is the basic block size */
    Header avail[MAX_LEVELS]; /* the heads of circular lists: avail[k] has the blocks of 2^k */
} Knuth;

static size_t address_of(const Knuth *self, const Header *block) {
    return (size_t)((const unsigned char *)block - self->pool);
}

static Header *block_at(const Knuth *self, size_t address) {
    return (Header *)(void *)(self->pool + address);
}

static void remove_from_list(Header *block) {
    block->linkb->linkf = block->linkf;
    block->linkf->linkb = block->linkb;
}

static void put_on_list(Knuth *self, Header *block, unsigned k) {
    Header *const head = &self->avail[k];
    *block = (Header){AVAILABLE, k, head->linkf, head};
    head->linkf->linkb = block;
    head->linkf = block;
}

/* Algorithm R. */
static void *reserve(void *state, size_t size) {
    Knuth *const self = state;
    if (size > two_to(self->m) - sizeof(Header)) {
        return NULL;
    }
    const unsigned needed = ceil_log2(sizeof(Header) + size);
    const unsigned k = needed > self->smallest_k ? needed : self->smallest_k;

    /* R1: find the smallest j >= k whose list has a block. */
    unsigned j = k;
    while (self->avail[j].linkf == &self->avail[j]) {
        if (++j > self->m) {
            return NULL;
        }
    }
    /* R2: take that block off its list. */
    Header *const l = self->avail[j].linkf;
    remove_from_list(l);
    l->tag = RESERVED;
    l->kval = k;
    /* R3: done once j = k. */
    while (j != k) {
        /* R4: split, and list the upper half. */
        j--;
        put_on_list(self, block_at(self, address_of(self, l) + two_to(j)), j);
    }
    return l + 1;
}

/* Algorithm S. */
static void liberate(void *state, void *block) {
    Knuth *const self = state;
    Header *l = (Header *)block - 1;
    unsigned k = l->kval;
    for (; k != self->m; k++) {
        /* S1: is the buddy available, and whole? */
        Header *const p = block_at(self, address_of(self, l) ^ two_to(k));
        if (p->tag == RESERVED || p->kval != k) {
            break;
        }
        /* S2: combine with it. */
        remove_from_list(p);
        l = p < l ? p : l;
    }
    /* S3: put the block on its list. */
    put_on_list(self, l, k);
}

/* ---- As an engine --------------------------------------------------------------------------- */

static const char *adjust(Geometry *geometry) {
    const size_t smallest = two_to(ceil_log2(sizeof(Header) + 1));
    geometry->block_size = geometry->block_size < smallest ? smallest : geometry->block_size;
    geometry->memory_size = geometry->memory_size < smallest ? smallest : geometry->memory_size;
    return arena_round_to_power_of_two(geometry);
}

static void *create(Geometry geometry) {
    Knuth *const self = malloc(sizeof *self);
    if (self == NULL || (self->pool = arena_create(geometry.memory_size)) == NULL) {
        free(self);
        return NULL;
    }
    self->m = ceil_log2(geometry.memory_size);
    self->smallest_k = ceil_log2(geometry.block_size);
    for (unsigned k = 0; k <= self->m; k++) {
        self->avail[k].linkf = self->avail[k].linkb = &self->avail[k];
    }
    put_on_list(self, block_at(self, 0), self->m);
    return self;
}

static void destroy(void *state) {
    free(((Knuth *)state)->pool);
    free(state);
}

static Extent locate(const void *state, const void *block) {
    const Header *const header = (const Header *)block - 1;
    return (Extent){address_of(state, header), two_to(header->kval)};
}

static bool is_empty(const void *state) {
    const Knuth *const self = state;
    for (unsigned k = 0; k < self->m; k++) {
        if (self->avail[k].linkf != &self->avail[k]) {
            return false;
        }
    }
    return self->avail[self->m].linkf == block_at(self, 0);
}

static size_t metadata_bytes(const void *state) {
    (void)state;
    return sizeof(Knuth);
}

static void visit_free(const void *state, ExtentVisitor *visit, void *context) {
    const Knuth *const self = state;
    for (unsigned k = 0; k <= self->m; k++) {
        for (const Header *at = self->avail[k].linkf; at != &self->avail[k]; at = at->linkf) {
            visit(context, (Extent){address_of(self, at), two_to(k)}, VACANT_FREE);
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
    .alloc = reserve,
    .free = liberate,
    .locate = locate,
    .is_empty = is_empty,
    .metadata_bytes = metadata_bytes,
    .visit_free = visit_free,
};
