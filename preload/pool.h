/* The process's pages: lending them out, and deciding how many free ones to keep. All of it needs
 * the lock, which is released for a moment to map pages, or to move or unmap a giant.
 *
 * A freed run is **kept** for reuse. Pages that the process has not touched yet are **fresh**, and
 * taking them makes it larger. Two rules bound the kept pages: they stay within a budget, and they
 * go back to the system before fresh ones would raise the process's peak. A peak that the program
 * has stayed far below for a second is forgotten. */
#ifndef PRELOAD_POOL_H
#define PRELOAD_POOL_H

#include "preload/runs.h"

/* A longer run is a **giant**. It gets only fresh pages, and is unmapped when it is freed. */
enum { MAX_POOLED_PAGES = 32 * MIB_PAGES };

/* A run below this length is **short**, and must not have a mapping to itself, since the kernel
 * allows only 65,530 of them. glibc, too, maps a block by itself only from this length on. */
enum { SHORT_RUN_PAGES = MIB_PAGES / 8 };

static inline bool is_giant(size_t pages) {
    return pages > MAX_POOLED_PAGES;
}

/* Counts of pages. Only pool.c changes them, except `spare`, `base_budget`, and after a fork. */
typedef struct Pool {
    size_t lent;    /* lent out, not counting giants */
    size_t spare;   /* of those, the ones that heaps have reported as spare; they count as kept */
    size_t peak;    /* the most that were in use at once */
    size_t given;   /* given back to the system, and not yet taken again */
    size_t retaken; /* given back, and then needed again */
    size_t owed;    /* to be given back, to make way for a giant */
    size_t giant, giant_count, giant_peak;
    size_t holes;               /* that were ever cut in mappings; many may have closed again */
    size_t recent_peak;         /* since the last review of the peak */
    _Atomic uint64_t review_ms; /* when the next is due; 0 while few pages are kept */
    Run *with_slack;            /* a ring of the blocks that are longer than was asked for */
    _Atomic size_t base_budget; /* what is kept before the program has shown a need for more */
} Pool;

extern Pool pool;

typedef struct Demand {
    size_t pages, alignment;
    bool is_slab;
} Demand;

/* Lends kept pages, or else fresh ones if it may. NULL if there are none. */
Run *pool_take(Demand demand, bool may_be_fresh);
void pool_give(Run *run);

bool pool_resize(Run *run, size_t pages); /* in place; false if it cannot */
void pool_remap(Run *run, size_t pages);  /* the kernel may move it, or leave it as it was */

/* Whether we have cut many holes for the memory that we hold. Short runs are then kept together. */
bool pool_may_be_ragged(void);

/* Slack is the unused end of a large block. While it is offered, pool_take_slack may unmap it. */
void pool_offer_slack(Run *run);
void pool_withdraw_slack(Run *run);
void pool_take_slack(void);

/* Whether kept pages may have gone unused for long enough. This alone needs no lock. */
bool pool_review_is_due(void);
void pool_review_peak(void);

/* How many of the kept pages would add to the peak, if `pages` fresh ones were taken. */
size_t pool_in_the_way(size_t pages);

size_t pool_over_budget(void);
void pool_keep_budget(void);
void pool_expect_calm(void); /* lowers the budget, once the other threads have ended */

/* Gives back all free pages, and with `unmap` their addresses. Returns whether any were kept. */
bool pool_trim(bool unmap);

/* False if the system would refuse this many pages even after we had unmapped all of ours. */
bool pool_has_hope(size_t pages);

#endif
