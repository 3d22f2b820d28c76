/* From an address to its run. Any thread may read; writing takes the lock.
 *
 * Each page of a slab is entered, and the first and last page of any other run. Nothing is ever
 * struck out, so the reader must check that the run still lies at the address. */
#ifndef PRELOAD_DIRECTORY_H
#define PRELOAD_DIRECTORY_H

#include "preload/layout.h"

enum {
    LEAF_PAGES = 64 * MIB_PAGES,
    ROOT_SLOTS = 4096 /* only leaves that are 256 GiB apart share a slot */
};

typedef struct Leaf {
    Run *_Atomic runs[LEAF_PAGES];
    uintptr_t number; /* its first page / LEAF_PAGES */
    struct Leaf *_Atomic next;
} Leaf;

extern Leaf *_Atomic directory[ROOT_SLOTS];

/* Quick, but wrong where two leaves share a slot. It may be NULL. */
static inline Run *directory_guess(const void *address) {
    const uintptr_t page = (uintptr_t)address / PAGE_BYTES;
    Leaf *const leaf = PEEK(directory[page / LEAF_PAGES % ROOT_SLOTS]);
    return RARELY(leaf == NULL) ? NULL : PEEK(leaf->runs[page % LEAF_PAGES]);
}

/* What was last entered for the address's page, or NULL. */
Run *directory_find(const void *address);

/* False if the system has no memory for a new leaf. */
bool directory_enter(const void *address, Run *run);

/* Makes sure that the next entry succeeds, wherever it is. False if it cannot. */
bool directory_reserve(void);

#endif
