#include "grader/native/host/model.h"

#include "grader/native/host/guest.h"

#include <sys/mman.h>

enum { ORDERS = 64 };

/* A binary tree tracks the holes. Node 1 stands for the whole span, and the halves of node n are
 * nodes 2n and 2n + 1. A node of all zeros is completely free. */
typedef struct Node {
    uint32_t covers;  /* how many live blocks cover all of it */
    size_t shortfall; /* its size minus the size of the largest aligned hole in it */
} Node;

static struct Model {
    Sizes sizes;
    unsigned allowances;
    size_t most_blocks;
    size_t live[ORDERS]; /* live blocks, counted by the largest order that each may have */
    size_t largest;      /* a block above this need not be served */

    /* The rest is 0 unless a survey has found the arena. */
    Survey arena;
    uintptr_t base; /* an aligned address at or before the arena */
    size_t span;    /* the bytes from base to the arena's end, rounded up to a power of two */
    Node *tree;     /* built only when first needed, since most runs never need it */
} model;

Block *blocks;
size_t block_count;

/* The most that a block of a correct allocator reserves for a request. */
static size_t most_for(size_t size) {
    const size_t block = power_above(size + MAX_HEADER);
    const size_t most = block > least_block(model.sizes) ? block : least_block(model.sizes);
    return (model.allowances & ALLOWANCE_WASTE) != 0 ? 2 * most : most;
}

/* ---- Counting, which holds wherever the blocks lie ------------------------------------------ */

/* Decides whether there must be room, without knowing where the blocks lie. Think of the memory as
 * slots of `wanted` bytes. A smaller live block spoils at most one slot, and a larger one spoils
 * the slots that it covers. There is room if a slot is left. */
static bool has_room_by_count(size_t wanted) {
    const unsigned place = (unsigned)__builtin_ctzll(wanted); /* `wanted` is a power of two */
    size_t spoiled = 0;
    for (unsigned order = 0; order < ORDERS; order++) {
        spoiled += (size_t)model.live[order] << (order > place ? order - place : 0);
    }
    return spoiled < model.sizes.memory >> place;
}

/* ---- The tree of holes ---------------------------------------------------------------------- */

typedef struct Stretch {
    size_t start, end;
} Stretch;

static size_t tree_bytes(void) {
    return 2 * (model.span / least_block(model.sizes)) * sizeof(Node);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as there are block sizes */
static void cover(size_t index, size_t start, size_t size, Stretch stretch, bool is_taken) {
    Node *const node = &model.tree[index];
    const bool is_leaf = size == least_block(model.sizes);
    if (stretch.end <= start || start + size <= stretch.start) {
        return;
    }
    if (is_leaf || (stretch.start <= start && start + size <= stretch.end)) {
        node->covers = is_taken ? node->covers + 1 : node->covers - 1;
    } else {
        cover(2 * index, start, size / 2, stretch, is_taken);
        cover(2 * index + 1, start + size / 2, size / 2, stretch, is_taken);
    }
    const size_t low = is_leaf ? 0 : model.tree[2 * index].shortfall;
    const size_t high = is_leaf ? 0 : model.tree[2 * index + 1].shortfall;
    if (node->covers != 0) {
        node->shortfall = size;
    } else {
        node->shortfall = low + high == 0 ? 0 : size / 2 + (low < high ? low : high);
    }
}

/* Marks a block as taken or free in the tree. Its real size is unknown, so we assume the largest
 * possible: most_for(size), but no more than the alignment of its offset. */
static void cover_block(const Block *block, bool is_taken) {
    const ptrdiff_t offset = (ptrdiff_t)((uintptr_t)block->start - model.base);
    const size_t alignment = (size_t)(offset & -offset) % model.largest;
    const size_t most = most_for(block->size);
    const ptrdiff_t end =
        offset + (ptrdiff_t)(alignment != 0 && alignment < most ? alignment : most);
    if (end > 0) {
        cover(1, 0, model.span, (Stretch){offset > 0 ? (size_t)offset : 0, (size_t)end}, is_taken);
    }
}

static size_t largest_hole(void) {
    if (model.tree == NULL) {
        model.tree = take_pages(tree_bytes());
        cover(1, 0, model.span, (Stretch){0, model.arena.start - model.base}, true);
        cover(1, 0, model.span, (Stretch){model.arena.end - model.base, model.span}, true);
        for (const Block *block = blocks; block != blocks + block_count; block++) {
            if (block->is_live) {
                cover_block(block, true);
            }
        }
    }
    return model.span - model.tree[1].shortfall;
}

/* ---- The model ------------------------------------------------------------------------------ */

void model_open(Sizes sizes, size_t most_blocks, unsigned allowances) {
    if (blocks != NULL) {
        munmap(blocks, model.most_blocks * sizeof *blocks);
    }
    if (model.tree != NULL) {
        munmap(model.tree, tree_bytes());
    }
    blocks = take_pages(most_blocks * sizeof *blocks);
    block_count = 0;
    model = (struct Model){.sizes = sizes,
                           .allowances = allowances,
                           .most_blocks = most_blocks,
                           .largest = power_below(sizes.memory)};
    if ((allowances & ALLOWANCE_ANY_PLACE) == 0) {
        model.arena = survey_arena(sizes, (allowances & ALLOWANCE_NO_REFUSALS) == 0);
    }
    if (model.arena.start != model.arena.end) {
        model.base = model.arena.start - (model.arena.start - model.arena.largest) % model.largest;
        model.span = power_above(model.arena.end - model.base);
    }
}

void model_take(Block *block) {
    const size_t number = (size_t)(block - blocks);
    block_count = number < block_count ? block_count : number + 1;
    block->is_live = true;
    model.live[__builtin_ctzll(most_for(block->size))]++;
    if (model.tree != NULL) {
        cover_block(block, true);
    }
}

void model_give(Block *block) {
    block->is_live = false;
    model.live[__builtin_ctzll(most_for(block->size))]--;
    if (model.tree != NULL) {
        cover_block(block, false);
    }
}

bool model_must_serve(size_t size) {
    if (size > model.largest || most_for(size) > model.largest) {
        return false;
    }
    return model.span != 0 ? largest_hole() >= most_for(size) : has_room_by_count(most_for(size));
}

size_t model_extent(size_t size) {
    const size_t basic = power_above(model.sizes.basic);
    return model.span == 0 ? size : size > basic ? power_above(size) : basic;
}

bool model_is_aligned(const Block *block) {
    const size_t extent = model_extent(block->size);
    const size_t alignment = extent < model.largest ? extent : model.largest;
    const bool is_elsewhere = guest.arena.size != 0 && !region_holds(&guest.arena, block->start, 1);
    return model.span == 0 || is_elsewhere ||
           ((uintptr_t)block->start - model.base) % alignment == 0;
}

size_t model_arena_bytes(void) {
    const size_t seen = model.arena.end - model.arena.start;
    return seen > model.sizes.memory ? seen : model.sizes.memory;
}
