/* Cutting and joining runs, and the free ones by length. All of it is under the lock.
 *
 * A free run is joined with its neighbours of the same tier. Lengths are multiples of the system's
 * page. Whatever returns NULL or false has changed nothing. */
#ifndef PRELOAD_RUNS_H
#define PRELOAD_RUNS_H

#include "preload/layout.h"

/* Zeroed memory for a Run or a Heap, which is never freed. */
void *record_alloc(size_t size);

/* New pages from the system, in no tier. */
Run *run_map(size_t pages);
void run_unmap(Run *run);

/* Makes a run longer by having the kernel move its pages. */
bool run_remap(Run *run, size_t pages);

/* Leaves the run its first `pages`, and returns the rest. */
Run *run_split(Run *run, size_t pages);

/* How many free pages follow a run: only kept ones, or those of both tiers. */
size_t run_room(const Run *run, size_t wanted_pages, bool only_kept);

/* Makes a run longer by taking from that room. */
void run_extend(Run *run, size_t pages);

/* Puts a run in a tier. Returns the run that it has become part of. */
Run *runs_add(Tier tier, Run *run);
void runs_remove(Run *run);

/* About the shortest run of a tier that holds `pages` at a multiple of `alignment`. */
Run *runs_find(Tier tier, size_t pages, size_t alignment);

/* Cuts such pages from that run. */
Run *runs_take(Tier tier, size_t pages, size_t alignment);

Run *runs_longest(Tier tier);
size_t runs_pages(Tier tier);

/* Starts a new era, in which the runs that are free now are never used or looked into. */
void runs_forget(void);

#endif
