/* Who owns which heap, and how other threads hand its blocks back.
 *
 * A thread that frees another heap's block sets the block's bit in Segment.handed_back, and then
 * raises a flag on the slab, the segment and the heap. The owner collects this mail when it next
 * runs short. An ended thread's heap goes to the next new thread, or to one that needs more memory.
 */
#ifndef PRELOAD_HEAPS_H
#define PRELOAD_HEAPS_H

#include "preload/layout.h"

/* With any other model, a thread's first access may call malloc. */
extern _Thread_local __attribute__((tls_model("initial-exec"))) Heap *own_heap;

/* The calling thread's heap, or NULL if the system has no memory for one. A thread in its last
 * destructors only borrows it, so each call ends with heap_close. */
Heap *heap_open(void);
void heap_close(Heap *heap);

/* Hands back a live piece of a slab, or the large block at a page of where a slab could be. False
 * if it has been handed back before. */
bool heap_hand_back(Segment *segment, size_t slab_index, size_t index);

static inline bool is_handed_back(Segment *segment, size_t slab_index, size_t index) {
    return PEEK(segment->slabs[slab_index].has_mail) &&
           (PEEK(segment->handed_back[slab_index][index / WORD]) & bit_at(index)) != 0;
}

/* Collects the mail, if there is any. In a large heap it does so only now and then. */
void heap_check_mail(Heap *heap);

/* For a heap whose `pool` is full: finds it more memory, which need not be in that pool. False if
 * there is none to be had. */
bool heap_make_room(Heap *heap, Pool pool);

/* Gives back all that is free in the caller's heap and in those of ended threads. Returns whether
 * there was any. */
bool heaps_trim(void);

typedef struct HeapTotals {
    size_t mapped_bytes, used_bytes, kept_bytes;
} HeapTotals;

/* In the heap of another running thread, the vacant pieces of a slab count as used. */
HeapTotals heaps_totals(void);

#endif
