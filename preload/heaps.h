/* Who works on which heap.
 *
 * A thread marks its heap busy, and then looks whether it is open. The lock's holder may borrow the
 * heap: it closes it, runs a barrier on all threads, and then looks whether it is busy. So one of
 * the two sees the other, and the thread pays for no fence. It needs the lock to open it again.
 *
 * A **sweep** borrows each heap that is awake, and takes its free runs to the pool. One that is
 * still closed at the next sweep is asleep, and its slabs go to the common heap, as an ended
 * thread's do. From there any thread takes them, one at a time. */
#ifndef PRELOAD_HEAPS_H
#define PRELOAD_HEAPS_H

#include "preload/slabs.h"

/* Never NULL: a thread without a heap has one that is always closed. */
extern PER_THREAD Heap *own_heap;

/* The heap of the slabs that no thread has. Working on it takes the lock. */
extern Heap *_Atomic common_heap;

/* Returns the size below which the fast path may serve, which is 0 if the heap is closed. */
static inline size_t heap_enter(Heap *heap) {
    POKE(heap->busy, true);
    atomic_signal_fence(memory_order_seq_cst);
    return PEEK(heap->open_below);
}

static inline void heap_leave(Heap *heap) {
    atomic_store_explicit(&heap->busy, false, memory_order_release);
}

/* Enters the thread's heap, which it makes if need be and `allocates`. Failing that, it takes the
 * lock and gives the common heap. A thread that only frees may be past its last destructor. */
Heap *heap_open(bool allocates);
void heap_close(Heap *heap);

/* The lock, for a caller who has opened `heap`. Unlocking sees that the budget is kept. */
void heap_lock(Heap *heap);
void heap_unlock(Heap *heap);

/* Under the lock: pages from the pool, from other heaps, or last from the system; or NULL. */
Run *heap_take_run(Heap *heap, Demand demand);

/* Under the lock, before `pages` fresh pages are taken: gathers what might serve instead. */
void heaps_make_way(Heap *heap, size_t pages);

/* Gives back all the free memory. Returns whether there was any. */
bool heaps_trim(void);

void remote_free(Run *slab, size_t piece);
void remote_collect(Heap *heap);

/* Counts what the caller has sent to a heap, and sweeps if that one never collects it. */
void heap_count_remote_free(Heap *owner, size_t bytes);

#endif
