/* Who may work on which heap. At any time that is one thread: its own, or the lock's holder.
 *
 * A thread marks its heap **busy**, and then looks whether it is **open**. To **borrow** the heap,
 * the lock's holder closes it, runs a barrier on all threads, and then looks whether it is busy. At
 * least one of the two sees the other's mark and stays out, and the thread pays for no fence. To
 * open its heap again, the thread needs the lock.
 *
 * A **sweep** borrows each heap that is **awake**, and takes its free runs to the pool. A heap that
 * is still closed at the next sweep is put to sleep: its slabs go to the **common heap**, as an
 * ended thread's do. From there any thread takes them, one at a time. */
#ifndef PRELOAD_HEAPS_H
#define PRELOAD_HEAPS_H

#include "preload/slabs.h"

/* Never NULL: a thread without a heap has one that is always closed. */
extern PER_THREAD Heap *own_heap;

/* The heap of the slabs that no thread has. Working on it takes the lock. */
extern Heap common_heap;

/* The common heap starts each fork generation empty, and its older slabs are never used again. */
static inline bool heap_has(const Heap *heap, const Run *slab) {
    return slab->owner == heap && (heap != &common_heap || slab->generation == fork_generation);
}

/* Returns the size below which the fast path may serve, which is 0 if the heap is closed. */
static inline size_t heap_enter(Heap *heap) {
    POKE(heap->busy, true);
    atomic_signal_fence(memory_order_seq_cst);
    return PEEK(heap->open_below);
}

static inline void heap_leave(Heap *heap) {
    atomic_store_explicit(&heap->busy, false, memory_order_release);
}

/* Enters the thread's heap, which is made if need be for a call that `allocates`. A thread without
 * one gets the common heap, and holds the lock until heap_close. */
Heap *heap_open(bool allocates);
void heap_close(Heap *heap);

/* The lock, for a caller who has opened `heap`. Releasing it keeps the pool within its budget. */
void heap_lock(Heap *heap);
void heap_unlock(Heap *heap);

/* Under the lock: pages from the pool, from other heaps, or last from the system; or NULL. */
Run *heap_take_run(Heap *heap, Demand demand);

/* Call it under the lock, before looking for a slab. After a refusal, it collects the pieces freed
 * in other threads' slabs, so that those are used before scarce pages go to a new slab. */
void heaps_gather_after_refusal(Heap *heap);

/* Under the lock: whether about as many pages are lent out as when a slab was last refused. */
bool heaps_are_near_the_limit(void);

/* Under the lock, before `pages` fresh pages are touched: brings spare runs to the pool. */
void heaps_make_way(Heap *heap, size_t pages);

/* Gives back all the free memory. Returns whether there was any. */
bool heaps_trim(void);

void remote_free(Run *slab, size_t piece);
void remote_collect(Heap *heap);

/* Counts a remote free, and sweeps if much has been freed for an owner that never collects it. */
void heap_count_remote_free(Heap *owner, size_t bytes);

#endif
