#include "preload/heaps.h"

#include "preload/lock.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

enum {
    MAX_UNREPORTED = MIB_PAGES / 2, /* spare pages of a heap that the pool need not know of */
    SWEEP_PAGES = MIB_PAGES / 8     /* touching these takes far longer than borrowing a heap */
};

static Heap no_heap, first_common_heap;
Heap *_Atomic common_heap = &first_common_heap;
PER_THREAD Heap *own_heap = &no_heap;
static PER_THREAD unsigned endings; /* each round of destructors may end the heap once */
static PER_THREAD size_t sent_bytes;

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static bool has_exit_key;

/* Under the lock. */
static Heap *awake, *unused;
static size_t fresh_pages; /* since the last sweep */
static _Atomic size_t awake_count;

/* ---- The lock ------------------------------------------------------------------------------- */

static Heap *new_heap(void) {
    Heap *const heap = record_alloc(sizeof *heap);
    if (heap != NULL) {
        cursors_start(heap);
    }
    return heap;
}

/* If fork cut the lock's holder short, the child starts anew with all that the lock guards. The
 * old blocks can still be freed, though not all of them are used again. */
static void take_lock(void) {
    if (RARELY(!lock_take())) {
        runs_forget();
        pool.spare = 0;
        awake = unused = NULL;
        awake_count = 0;
        common_heap = new_heap();
        if (common_heap == NULL) {
            abort();
        }
    }
}

static void wake(Heap *heap) {
    heap->generation = fork_generation;
    heap->reported_pages = 0;
    heap->next = awake;
    heap->link = &awake;
    if (awake != NULL) {
        awake->link = &heap->next;
    }
    awake = heap;
    awake_count++;
}

static void report(Heap *heap) {
    pool.spare += heap->spare_pages - heap->reported_pages;
    heap->reported_pages = heap->spare_pages;
}

/* An open heap of an earlier era is whole, since only closed ones are borrowed. */
SLOW_PATH void heap_lock(Heap *heap) {
    take_lock();
    if (RARELY(heap->generation != fork_generation) && heap == own_heap) {
        wake(heap);
    }
    report(heap);
}

/* ---- Sweeping ------------------------------------------------------------------------------- */

static void flush(Heap *heap) {
    report(heap);
    for (size_t size_class = 0; heap->spare_pages != 0; size_class++) {
        for (Run *run; (run = spare_pop(heap, size_class)) != NULL;) {
            POKE(run->owner, NULL);
            run->piece_count = 0;
            pool_give(run);
        }
    }
    report(heap);
}

static bool tidy(Heap *heap, bool trim) {
    remote_collect(heap);
    slabs_retire(heap);
    flush(heap);
    return trim && slabs_trim(heap);
}

/* For a heap that is tidy, and that its thread cannot enter. */
static void put_to_sleep(Heap *heap) {
    for (size_t index = 0; index <= FULL_RING; index++) {
        while (heap->rings[index] != NULL) {
            slab_transfer(common_heap, heap->rings[index]);
        }
    }
    remote_collect(heap); /* which passes on what has come meanwhile */
    *heap->link = heap->next;
    if (heap->next != NULL) {
        heap->next->link = heap->link;
    }
    heap->link = NULL;
    awake_count--;
}

/* False if they must not be borrowed. */
static bool close_other_heaps(const Heap *own) {
    bool any_was_open = false;
    for (Heap *heap = awake; heap != NULL; heap = heap->next) {
        heap->was_closed = PEEK(heap->open_below) == 0;
        if (heap != own && !heap->was_closed) {
            POKE(heap->open_below, 0);
            any_was_open = true;
        }
    }
    if (!any_was_open || barrier_on_all_threads()) {
        return true;
    }
    for (Heap *heap = awake; heap != NULL; heap = heap->next) {
        POKE(heap->open_below, heap->was_closed ? 0 : MAX_PIECE + 1);
    }
    return false;
}

static bool sweep(const Heap *own, bool trim) {
    bool any = false;
    fresh_pages = 0;
    for (Heap *heap = close_other_heaps(own) ? awake : NULL, *next; heap != NULL; heap = next) {
        next = heap->next;
        if (heap != own && !heap->busy) {
            any |= tidy(heap, trim);
            if (heap->was_closed) {
                put_to_sleep(heap);
            }
        }
    }
    return tidy(common_heap, trim) || any;
}

/* A sweep's cost grows with the heaps that are awake, so it waits for as much to be gained. */
static bool is_worth_a_sweep(size_t pages) {
    return pages >= MIB_PAGES + SWEEP_PAGES * PEEK(awake_count);
}

void heaps_make_way(Heap *heap, size_t pages) {
    if (pool_in_the_way(pages) != 0) {
        flush(heap);
    }
    fresh_pages += pages;
    const bool others_hoard = pool.spare - heap->reported_pages > pool.peak / 3;
    const bool wants_spares = others_hoard || pool_in_the_way(pages) != 0;
    if (is_worth_a_sweep(fresh_pages + (wants_spares ? pool.spare : 0))) {
        sweep(heap, false);
    }
}

/* Making way for a giant gives up much, so we first ask whether it can be had. Under a limit on
 * address space, the free pages that we hold may be just what stands in the way. */
Run *heap_take_run(Heap *heap, Demand demand) {
    const size_t most_pages = demand.pages + demand.alignment / PAGE_BYTES;
    Run *run = pool_take(demand, false);
    if (run == NULL && (most_pages <= MAX_KEPT_PAGES || pool_has_hope(most_pages))) {
        heaps_make_way(heap, demand.pages);
        if ((run = pool_take(demand, true)) == NULL) {
            sweep(heap, false);
            tidy(heap, false);
        }
        if (run == NULL && (run = pool_take(demand, false)) == NULL) {
            pool_trim(true);
            run = pool_take(demand, true);
        }
    }
    for (size_t page = 0; run != NULL && page < (demand.is_slab ? run->pages : 1); page++) {
        if (!directory_enter(run->start + page * PAGE_BYTES, run)) {
            pool_give(run);
            run = NULL;
        }
    }
    return run;
}

SLOW_PATH void heap_unlock(Heap *heap) {
    remote_collect(common_heap);
    flush(common_heap);
    if (pool_over_budget() != 0) {
        flush(heap);
        if (pool.spare > tier_pages[TIER_KEPT] && is_worth_a_sweep(pool.spare)) {
            sweep(heap, false);
        }
        pool_shed();
    }
    lock_release();
}

bool heaps_trim(void) {
    Heap *const heap = heap_open(false);
    heap_lock(heap);
    bool any = sweep(heap, true);
    any |= tidy(heap, true);
    any |= pool_trim(false);
    heap_unlock(heap);
    heap_close(heap);
    return any;
}

void heap_count_remote_free(Heap *owner, size_t bytes) {
    if (!is_worth_a_sweep((sent_bytes += bytes) / PAGE_BYTES)) {
        return;
    }
    sent_bytes = 0;
    if (atomic_exchange(&owner->neglects_queue, true)) {
        take_lock();
        sweep(own_heap, false);
        pool_shed();
        lock_release();
    }
}

/* ---- Threads that come and go ---------------------------------------------------------------- */

/* A later destructor that allocates gets a heap again, and so brings another round about. */
static void end_thread(void *value) {
    Heap *const heap = value;
    take_lock();
    if (heap->generation == fork_generation) {
        if (heap->link != NULL) {
            tidy(heap, false);
            put_to_sleep(heap);
        }
        heap->next = unused;
        unused = heap;
    }
    own_heap = &no_heap;
    endings++;
    if (awake_count <= 1) {
        pool_expect_calm();
    }
    heap_unlock(common_heap);
}

static void start_process(void) {
    lock_start();
    classes_start();
    cursors_start(common_heap);
    has_exit_key = pthread_key_create(&exit_key, end_thread) == 0;
}

/* Opens the thread's heap, or a new one. False if it is to have none. Needs the lock. */
static bool reopen(bool allocates) {
    Heap *heap = own_heap;
    if (heap == &no_heap ||
        heap->generation != fork_generation) { /* or a borrower may have been cut short in it */
        own_heap = &no_heap;
        if (!allocates || endings >= PTHREAD_DESTRUCTOR_ITERATIONS ||
            (heap = unused != NULL ? unused : new_heap()) == NULL) {
            return false;
        }
        unused = heap->next;
        own_heap = heap;
    }
    if (heap->link == NULL) {
        wake(heap);
    }
    POKE(heap->open_below, MAX_PIECE + 1);
    return true;
}

SLOW_PATH static Heap *open_slowly(bool allocates) {
    pthread_once(&once, start_process);
    do {
        take_lock();
        if (!reopen(allocates)) {
            return common_heap;
        }
        lock_release();
        if (has_exit_key) {
            pthread_setspecific(exit_key, own_heap); /* which may allocate */
        }
    } while (heap_enter(own_heap) == 0);
    return own_heap;
}

Heap *heap_open(bool allocates) {
    Heap *const heap = own_heap;
    return RARELY(heap_enter(heap) == 0) ? open_slowly(allocates) : heap;
}

/* For the common heap, this releases the lock. */
void heap_close(Heap *heap) {
    if (RARELY(heap != own_heap)) {
        heap_unlock(heap);
    } else if (RARELY(heap->spare_pages > heap->reported_pages + MAX_UNREPORTED)) {
        heap_lock(heap);
        heap_unlock(heap);
    }
    heap_leave(heap);
}
