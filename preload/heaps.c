#include "preload/heaps.h"

#include "preload/mappings.h"

#include <pthread.h>

enum { HEAP_BITS = 7, PLACES = 1 << 14 };

_Static_assert(1 << HEAP_BITS == MAX_HEAPS, "the heaps share one power of two of address space");

Heaps heaps;
THREAD_LOCAL Heap *own_heap;

static Lock table_lock;
static pthread_key_t exit_key;
static bool has_exit_key;

/* The kernel maps downwards from near this library, and puts the program and its break above half
 * of that address. Between a quarter and a half lie terabytes that nothing asks for. The library's
 * random address also makes the heaps' random. */
static void choose_space(void) {
    const uintptr_t here = (uintptr_t)&heaps;
    const unsigned order = 62U - (unsigned)__builtin_clzll(here);
    const uintptr_t shift = (here >> 12) % PLACES * ARENA_MAX_BLOCK;
    heaps.space_order = order - HEAP_BITS;
    const uintptr_t start = ((uintptr_t)1 << order) + shift % ((uintptr_t)1 << heaps.space_order);
    heaps.start = (unsigned char *)start; /* NOLINT(performance-no-int-to-ptr) */
}

/* ---- Threads -------------------------------------------------------------------------------- */

/* The thread may still allocate in later destructors. That is safe, since a heap has a lock. */
static void leave_heap(void *heap) {
    const bool taken = lock_take(&table_lock);
    ((Heap *)heap)->thread_count--;
    lock_release(&table_lock, taken);
}

static Heap *least_used_heap(void) {
    const size_t count = heaps.count;
    Heap *best = NULL;
    for (Heap *heap = heaps.all; heap != heaps.all + count; heap++) {
        best = best == NULL || heap->thread_count < best->thread_count ? heap : best;
    }
    if ((best == NULL || best->thread_count > 0) && count < MAX_HEAPS && !holds_all_locks &&
        arena_start(&heaps.all[count].arena, heaps.start + (count << heaps.space_order),
                    (size_t)1 << heaps.space_order)) {
        best = &heaps.all[heaps.count++];
    }
    return best;
}

Heap *adopt_heap(void) {
    const bool taken = lock_take(&table_lock);
    if (heaps.start == NULL) {
        choose_space();
        has_exit_key = pthread_key_create(&exit_key, leave_heap) == 0;
    }
    own_heap = least_used_heap();
    if (own_heap != NULL) {
        own_heap->thread_count++;
    }
    lock_release(&table_lock, taken);
    if (has_exit_key) {
        pthread_setspecific(exit_key, own_heap); /* which may allocate, so it comes last */
    }
    return own_heap;
}

/* ---- Fork ----------------------------------------------------------------------------------- */

/* No other thread may be inside the allocator when its memory is copied. */
static void before_fork(void) {
    lock_take(&table_lock);
    for (size_t index = 0; index < heaps.count; index++) {
        lock_take(&heaps.all[index].lock);
    }
    lock_take(&mappings_lock);
    holds_all_locks = true;
}

static void after_fork(void) {
    holds_all_locks = false;
    lock_release(&mappings_lock, true);
    for (size_t index = 0; index < heaps.count; index++) {
        lock_release(&heaps.all[index].lock, true);
    }
    lock_release(&table_lock, true);
}

static void after_fork_in_child(void) {
    for (size_t index = 0; index < heaps.count; index++) {
        heaps.all[index].thread_count = &heaps.all[index] == own_heap;
    }
    after_fork();
}

__attribute__((constructor)) static void watch_for_forks(void) {
    pthread_atfork(before_fork, after_fork, after_fork_in_child);
}
