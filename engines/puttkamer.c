/* E. von Puttkamer, "A Simple Hardware Buddy System Memory Allocator" (1975): the programs MARK and
 * UNMARK on the binary tree. puttkamer_clocked.c is the device that runs them.
 *
 * The tree has levels 0 to n. Node T(h,j) is the j-th block of 2^(n-h) chunks, and is 1 if any part
 * of that block is in use.
 *
 * Step B changes the node's descendants, one level at a time. The paper's MARK says that there are
 * h - n levels below the node. That is a misprint for n - h, which UNMARK has and we use. */
#include "engines/chunks.h"

static unsigned leaf_level(const Chunks *tree) {
    return tree->level_count - 1;
}

/* Steps A and B of both programs set a node and all its descendants to `value`. */
static void set_with_progeny(Chunks *tree, unsigned h, size_t j, bool value) {
    for (unsigned i = 0; i <= leaf_level(tree) - h; i++) {
        bits_fill(&tree->levels[h + i], j << i, (j + 1) << i, value);
    }
}

static void mark(Chunks *tree, unsigned h, size_t j) {
    set_with_progeny(tree, h, j, true);
    /* Step C marks the ancestors. It stops at a marked one, since all above that are marked too. */
    for (unsigned i = h; i > 0 && !bits_get(&tree->levels[i - 1], j / 2); i--) {
        j /= 2;
        bits_fill(&tree->levels[i - 1], j, j + 1, true);
    }
}

static void unmark(Chunks *tree, unsigned h, size_t j) {
    set_with_progeny(tree, h, j, false);
    /* Step C unmarks the parent too, and goes on upwards as long as the buddy is free. */
    for (unsigned i = h; i > 0 && !bits_get(&tree->levels[i], j ^ 1); i--) {
        j /= 2;
        bits_fill(&tree->levels[i - 1], j, j + 1, false);
    }
}

static void *request(void *state, size_t size) {
    Chunks *const tree = state;
    const unsigned height = ceil_log2(chunks_for(tree, size));
    const unsigned h = leaf_level(tree) - height;
    if (height > leaf_level(tree) || !bits_has_zero(&tree->levels[h])) {
        return NULL;
    }
    const size_t j = bits_first_zero(&tree->levels[h]);
    mark(tree, h, j);
    return chunks_hand_out(tree, j << height, two_to(height));
}

static void release(void *state, void *block) {
    Chunks *const tree = state;
    const size_t first = chunks_first(tree, block);
    const unsigned height = ceil_log2(tree->lengths[first]);
    unmark(tree, leaf_level(tree) - height, first >> height);
}

static void *create(Geometry geometry) {
    return chunks_create(geometry, sizeof(Chunks), chunks_tree_level_length);
}

const Engine puttkamer_engine = {
    .name = "puttkamer",
    .has_arena = true,
    .inclusion = IN_ALL,
    .adjust = chunks_adjust_to_tree,
    .create = create,
    .destroy = chunks_destroy,
    .alloc = request,
    .free = release,
    .locate = chunks_locate,
    .is_empty = chunks_all_levels_free,
    .metadata_bytes = chunks_metadata_bytes,
    .visit_free = chunks_visit_tree,
};
