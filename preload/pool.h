/* The process's pages: lending them out, and deciding how many free ones to keep. All of it is
 * under the lock. Taking "fresh" pages adds to the process's size, and taking kept ones does not.
 */
#ifndef PRELOAD_POOL_H
#define PRELOAD_POOL_H

#include "preload/runs.h"

/* A longer block is a giant, which is unmapped when it is freed, as programs expect from glibc. */
enum { MAX_KEPT_PAGES = 32 * MIB_PAGES };

/* Counts of pages. Only pool.c writes them, but for `spare` and `base_budget`. */
typedef struct Pool {
    size_t lent;    /* but not to giants */
    size_t spare;   /* of those, as the heaps have reported; they count as kept */
    size_t peak;    /* the most that were in use at once */
    size_t given;   /* given back, and not yet taken again... */
    size_t retaken; /* ...and those that were */
    size_t dense;   /* fresh ones taken for dense slabs */
    size_t giant, giant_count;
    _Atomic size_t base_budget; /* what is kept before the program has shown a need for more */
} Pool;

extern Pool pool;

typedef struct Demand {
    size_t pages, alignment;
    bool is_slab;
    bool dense; /* all of its pages are likely to be touched */
} Demand;

/* NULL if there are no such pages. */
Run *pool_take(Demand demand, bool fresh);
void pool_give(Run *run);

/* Resizes a run without copying it, or returns false. It moves only if `fresh`. */
bool pool_resize(Run *run, size_t pages, bool fresh);

/* How many of the kept pages would add to the peak, if `pages` fresh ones were taken. */
size_t pool_in_the_way(size_t pages);

size_t pool_over_budget(void);
void pool_shed(void);        /* gives that many pages back to the system, and some more */
void pool_expect_calm(void); /* takes the program's large swings to be over */

/* Gives back all free pages, and with `unmap` their addresses. Returns whether there were any. */
bool pool_trim(bool unmap);

/* False if the system would refuse so many pages even if we held none. */
bool pool_has_hope(size_t pages);

#endif
