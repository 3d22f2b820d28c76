/* From an address to its run. Any thread may read; writing takes the lock.
 *
 * Each page of a slab is entered, and the first and last page of any other run. Nothing is ever
 * struck out, so the reader must check that the run still lies at the address. */
#ifndef PRELOAD_DIRECTORY_H
#define PRELOAD_DIRECTORY_H

#include "preload/layout.h"

enum { GUESSES = 512 * MIB_PAGES };

extern Run *_Atomic guesses[GUESSES];

/* Quick to read, but shared by the pages that are 512 MiB apart. Any thread may correct it. */
static inline Run *_Atomic *directory_guess(const void *address) {
    return &guesses[(uintptr_t)address / PAGE_BYTES % GUESSES];
}

/* What was last entered for the address's page, or NULL. */
Run *directory_find(const void *address);

/* False if the system has no memory for a new leaf. */
bool directory_enter(const void *address, Run *run);

/* Makes sure that the next entry succeeds, wherever it is. False if it cannot. */
bool directory_reserve(void);

#endif
