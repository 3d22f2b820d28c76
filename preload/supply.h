/* Getting pages for a slab or a large block: from the heap's spares, from the pool, from other
 * heaps, and last from the system. `heap` is one that the caller has opened. */
#ifndef PRELOAD_SUPPLY_H
#define PRELOAD_SUPPLY_H

#include "preload/pool.h"

/* Moves a cursor to a vacant piece. False if the system has no memory. */
bool supply_piece(Heap *heap, size_t size_class);

/* NULL if the system has no memory. */
Run *supply_run(Heap *heap, Demand demand);

/* Resizes a large block without copying it. False if a copy is better, or the only way. */
bool supply_resize(Heap *heap, Run *run, size_t pages);

/* Gives back all the free memory. Returns whether there was any. */
bool supply_trim(void);

/* In the heap of another thread that is awake, the vacant pieces of a slab count as used. */
Totals supply_totals(void);

#endif
