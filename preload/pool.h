/* The process's pages: lending them out, and deciding how many free ones to keep. All of it is
 * under the lock. Taking "fresh" pages adds to the process's size, and taking kept ones does not.
 */
#ifndef PRELOAD_POOL_H
#define PRELOAD_POOL_H

#include "preload/layout.h"

/* A longer block is a giant, which is unmapped when it is freed. Programs are used to that from
 * glibc. */
enum { MAX_KEPT_PAGES = 32 * MIB_PAGES };

/* What is kept before the program has shown a need for more. Any thread may set it. */
extern _Atomic size_t base_budget_pages;

typedef struct Demand {
    size_t pages, alignment;
    bool dense; /* all of its pages are likely to be touched */
} Demand;

/* NULL if there are no such pages. */
Run *pool_take_kept(Demand demand);
Run *pool_take_fresh(Demand demand);

/* Call pool_shed afterwards. */
void pool_give(Run *run);

/* Resizes a run without copying it. Without `fresh` it takes only the kept pages that follow. */
bool pool_resize(Run *run, size_t pages, bool fresh);

/* The heaps' spare runs count as kept. This adds `now` pages of them, in place of `before`. */
void pool_count_spares(size_t before, size_t now);
size_t pool_spare_pages(void);

/* Takes the program's large swings to be over. */
void pool_expect_calm(void);

/* By how many pages what is kept exceeds the budget. */
size_t pool_over_budget(void);

/* How many of the kept pages would add to the peak, if `pages` fresh ones were taken. */
size_t pool_in_the_way(size_t pages);

/* What to ask that about, for a run that grows to `pages`. */
static inline size_t pages_to_make_way_for(const Run *run, size_t pages) {
    return pages > MAX_KEPT_PAGES ? pages : pages - run->pages;
}

/* Gives kept pages back to the system if there are more than the budget. */
void pool_shed(void);

/* Gives all back, and returns whether there were any. */
bool pool_trim(void);

/* For when the system has refused `pages`: whether it might not, once we unmap all that is free. */
bool pool_has_hope(size_t pages);
void pool_unmap_all(void);

/* After a fork that cut a change short: leaves all the free pages alone from now on. */
void pool_forget(void);

typedef struct Totals {
    size_t arena_bytes, used_bytes, kept_bytes; /* without the giants */
    size_t giant_count, giant_bytes;
} Totals;

Totals pool_totals(void);

#endif
