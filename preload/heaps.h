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

#include "preload/pool.h"

/* Never NULL: a thread without a heap has one that is always closed. */
extern PER_THREAD Heap *own_heap;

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

/* Tells the pool of new spares, and leaves. */
void heap_close(Heap *heap);

/* Takes the lock, with the heap that the caller has opened. */
void heap_lock(Heap *heap);

/* Sees that the budget is kept, and releases the lock. */
void heap_unlock(Heap *heap);

/* Counts what the caller has sent to a heap, and sweeps if that one never collects it. */
void heap_note_mail(Heap *owner, size_t bytes);

/* The rest needs the lock. `heap` is the caller's. */

/* Takes the heap's spares to the pool. */
void heap_flush(Heap *heap);

/* Before `pages` fresh pages are taken: brings to the pool what might serve instead. */
void heaps_make_way(Heap *heap, size_t pages);

/* Brings all free runs to the pool. With `trim` it gives back the vacant pages of slabs too, and
 * returns whether there were any. */
bool heaps_gather(Heap *heap, bool trim);

#endif
