/* Cutting and joining runs, and finding them by length or by address. Changes need the lock.
 *
 * A run's length is a multiple of the system's page. A free run is in the ring of its tier and its
 * bin, and in no other. */
#ifndef PRELOAD_RUNS_H
#define PRELOAD_RUNS_H

#include "preload/layout.h"

/* ---- The directory, from an address to its run ----------------------------------------------
 *
 * Each page of a slab is entered, and the first and last page of any other run. Nothing is ever
 * struck out, so the reader must check that the run still lies at the address. */

enum { GUESSES = 512 * MIB_PAGES };

extern Run *_Atomic guesses[GUESSES];

/* A cache of the directory. Pages 512 MiB apart share an entry, which any thread may correct. */
static inline Run *_Atomic *directory_guess(const void *address) {
    return &guesses[(uintptr_t)address / PAGE_BYTES % GUESSES];
}

Run *directory_find(const void *address);
bool directory_enter(const void *address, Run *run); /* false if the system has no memory */

/* A leaf is the directory's table for 64 MiB. With a spare one, directory_enter cannot fail. */
typedef struct Leaf Leaf;
Leaf *directory_take_leaf(void);      /* a spare or a new one, or NULL */
bool directory_keep_leaf(Leaf *leaf); /* false for NULL */

/* ---- Runs ----------------------------------------------------------------------------------- */

extern size_t tier_pages[TIERS];

/* How often the pool has started afresh, because the lock was held at a fork. */
extern unsigned fork_generation;

/* Zeroed memory for a Run or a Heap, which is never freed. NULL if the system has none. */
void *record_alloc(size_t size);

/* Sets aside the records and the leaf that one request can need. False if it cannot. */
bool runs_ready(void);
bool runs_have_a_record(void);

Run *run_describe(char *start, size_t pages); /* needs runs_ready, as run_split does */
Run *run_move(Run *run, char *start, size_t pages);
void run_drop(Run *run); /* its record is used again, and its pages are the caller's to unmap */
Run *run_split(Run *run, size_t pages); /* returns what follows its first `pages` */

/* The run that ends where this one starts, if it is lent out; or NULL. It may be out of date. */
const Run *lent_run_before(const Run *run);

/* Extends a run into the free run after it. Returns that run's tier, or TIER_NONE on failure. */
Tier run_extend(Run *run, size_t pages);

/* Joins a run with its neighbours of that tier. Returns what it has become part of. */
Run *runs_add(Tier tier, Run *run);
Run *runs_remove(Run *run);

/* About the shortest run of a tier that holds `pages` at a multiple of `alignment`, or NULL. */
Run *runs_find(Tier tier, size_t pages, size_t alignment);
Run *runs_take(Tier tier, size_t pages, size_t alignment); /* finds it, and cuts it to size */
Run *runs_longest(Tier tier);

/* Starts a new fork generation. The runs that are free now are never used again. */
void runs_forget(void);

#endif
