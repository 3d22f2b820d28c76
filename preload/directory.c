#include "preload/runs.h"

enum {
    LEAF_PAGES = 64 * MIB_PAGES,
    ROOT_SLOTS = 1024 /* only leaves that are 64 GiB apart share a slot */
};

typedef struct Leaf {
    Run *_Atomic runs[LEAF_PAGES];
    uintptr_t number; /* its first page / LEAF_PAGES */
    struct Leaf *_Atomic next;
} Leaf;

Run *_Atomic guesses[GUESSES];

static Leaf *_Atomic root[ROOT_SLOTS];
static Leaf *reserved;

/* What points at a page's leaf, or would. */
static Leaf *_Atomic *link_to_leaf(uintptr_t page) {
    Leaf *_Atomic *link = &root[page / LEAF_PAGES % ROOT_SLOTS];
    for (Leaf *leaf; (leaf = *link) != NULL && leaf->number != page / LEAF_PAGES;) {
        link = &leaf->next;
    }
    return link;
}

Run *directory_find(const void *address) {
    const uintptr_t page = (uintptr_t)address / PAGE_BYTES;
    Leaf *const leaf = *link_to_leaf(page);
    return leaf == NULL ? NULL : PEEK(leaf->runs[page % LEAF_PAGES]);
}

bool directory_reserve(void) {
    return reserved != NULL || (reserved = pages_map(sizeof *reserved)) != NULL;
}

bool directory_enter(const void *address, Run *run) {
    const uintptr_t page = (uintptr_t)address / PAGE_BYTES;
    Leaf *_Atomic *const link = link_to_leaf(page);
    if (*link == NULL) {
        if (!directory_reserve()) {
            return false;
        }
        reserved->number = page / LEAF_PAGES;
        *link = reserved;
        reserved = NULL;
    }
    POKE(*directory_guess(address), run);
    POKE((*link)->runs[page % LEAF_PAGES], run);
    return true;
}
