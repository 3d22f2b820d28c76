/* Chang and Gehringer's allocator, as Cam, Abd-El-Barr and Sait describe it: a buddy system that
 * takes only the chunks it needs.
 *
 * Level 0 is the bit vector, one bit a chunk. Above it stands a tree of or-gates: gate j of level i
 * is 0 if the 2^i chunks from j * 2^i on are all free. */
#include "engines/chunks.h"

/* A gate that would reach past the end of the memory is left out. */
static size_t level_length(size_t chunks, unsigned level) {
    return chunks >> level;
}

/* Marks k chunks as used or free, and updates the gates above them. A gate whose inputs are all in
 * the block takes the block's value. The block is aligned, so in each level only its last gate can
 * have an input outside it. */
static void invert(Chunks *tree, size_t first, size_t k, bool used) {
    bits_fill(&tree->levels[0], first, first + k, used);
    for (unsigned i = 1; i < tree->level_count; i++) {
        const Bits *const inputs = &tree->levels[i - 1];
        const size_t last = (first + k - 1) >> i;
        const bool output = bits_get(inputs, 2 * last) || bits_get(inputs, 2 * last + 1);
        if (first >> i == last && bits_get(&tree->levels[i], last) == output) {
            return;
        }
        bits_fill(&tree->levels[i], first >> i, last, used);
        bits_fill(&tree->levels[i], last, last + 1, output);
    }
}

static void *allocate(void *state, size_t size) {
    Chunks *const tree = state;
    const size_t k = chunks_for(tree, size);
    const unsigned i = ceil_log2(k);
    if (i >= tree->level_count || !bits_has_zero(&tree->levels[i])) {
        return NULL;
    }
    const size_t first = bits_first_zero(&tree->levels[i]) << i;
    invert(tree, first, k, true);
    return chunks_hand_out(tree, first, k);
}

static void release(void *state, void *block) {
    Chunks *const tree = state;
    const size_t first = chunks_first(tree, block);
    invert(tree, first, tree->lengths[first], false);
}

static void *create(Geometry geometry) {
    return chunks_create(geometry, sizeof(Chunks), level_length);
}

const Engine cgma_engine = {
    .name = "cgma",
    .has_arena = true,
    .inclusion = IN_ALL,
    .takes_chunks = true,
    .adjust = chunks_adjust,
    .create = create,
    .destroy = chunks_destroy,
    .alloc = allocate,
    .free = release,
    .locate = chunks_locate,
    .is_empty = chunks_all_levels_free,
    .metadata_bytes = chunks_metadata_bytes,
    .visit_free = chunks_visit_runs,
};
