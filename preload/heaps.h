/* A heap for each thread, so that its lock is wanted by another only to free one of its blocks. The
 * heap of a thread that has ended goes to the next new one. */
#ifndef PRELOAD_HEAPS_H
#define PRELOAD_HEAPS_H

#include "preload/recorder/lock.h"
#include "preload/slabs.h"

enum { MAX_HEAPS = 128 /* more threads than this share heaps */ };

typedef struct Heap {
    _Alignas(128) Lock lock; /* no two heaps share a cache line, or a prefetched pair of them */
    unsigned thread_count;
    Arena arena;
    Slabs slabs;
} Heap;

/* Heap i has the 2^space_order bytes from start + i * 2^space_order on. */
typedef struct Heaps {
    unsigned char *start;
    unsigned space_order;
    atomic_size_t count;
    Heap all[MAX_HEAPS];
} Heaps;

extern Heaps heaps;
extern THREAD_LOCAL Heap *own_heap;

/* Sets own_heap and returns it; NULL if the system has no memory for a first heap. */
Heap *adopt_heap(void);

/* The heap in whose space `block` lies, or NULL. */
static inline Heap *heap_of(const void *block) {
    const size_t count = atomic_load_explicit(&heaps.count, memory_order_acquire);
    const size_t index = ((uintptr_t)block - (uintptr_t)heaps.start) >> heaps.space_order;
    return index < count ? &heaps.all[index] : NULL;
}

#endif
