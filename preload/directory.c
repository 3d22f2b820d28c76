/* From an address to its run: a hash table of leaves, each with an entry for every page of 64 MiB.
 * Any thread may read it without the lock, since a leaf is complete when it is linked, and is
 * never unlinked. */
#include "preload/runs.h"

enum {
    LEAF_PAGES = 64 * MIB_PAGES,
    ROOT_SLOTS = 1024 /* only leaves that are 64 GiB apart share a slot */
};

struct Leaf {
    Run *_Atomic runs[LEAF_PAGES];
    uintptr_t number; /* its first page / LEAF_PAGES */
    struct Leaf *_Atomic next;
};

Run *_Atomic guesses[GUESSES];

static Leaf *_Atomic root[ROOT_SLOTS];
static Leaf *spare_leaves; /* a stack */

/* Returns the pointer to a page's leaf. If it holds NULL, that is where the leaf belongs. */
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

/* The leaf has left the stack before its caller can link it, so a fork never finds it in both. */
Leaf *directory_take_leaf(void) {
    Leaf *const leaf = spare_leaves;
    if (leaf == NULL) {
        return pages_map(sizeof *leaf);
    }
    spare_leaves = leaf->next;
    POKE(leaf->next, NULL);
    return leaf;
}

bool directory_keep_leaf(Leaf *leaf) {
    if (leaf != NULL) {
        POKE(leaf->next, spare_leaves);
        spare_leaves = leaf;
    }
    return leaf != NULL;
}

bool directory_enter(const void *address, Run *run) {
    const uintptr_t page = (uintptr_t)address / PAGE_BYTES;
    Leaf *_Atomic *const link = link_to_leaf(page);
    if (*link == NULL) {
        Leaf *const leaf = directory_take_leaf();
        if (leaf == NULL) {
            return false;
        }
        leaf->number = page / LEAF_PAGES;
        *link = leaf;
    }
    POKE(*directory_guess(address), run);
    POKE((*link)->runs[page % LEAF_PAGES], run);
    return true;
}
