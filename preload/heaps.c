#include "preload/heaps.h"

#include "preload/lock.h"

#include <pthread.h>
#include <sched.h>
#include <string.h>

enum {
    MAX_UNREPORTED = MIB_PAGES / 2, /* spare pages of a heap that the pool need not know of */
    SWEEP_PAGES = MIB_PAGES / 8,    /* touching these takes far longer than borrowing a heap */
    LAST_SWEEPS = 8,                /* the most sweeps that are tried before refusing a request */
    THREAD_SLOTS = 251              /* a prime, since the keys are evenly spaced */
};

static Heap no_heap;
Heap common_heap;
PER_THREAD Heap *own_heap = &no_heap;
static PER_THREAD size_t remote_bytes;

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_key_t exit_key;
static bool has_exit_key;

/* Under the lock. */
static struct {
    Heap *awake, *unused;
    Heap *by_thread[THREAD_SLOTS]; /* a hash table, keyed by the address of a thread's own_heap */
    size_t fresh_pages;            /* since the last sweep */
    bool has_refused;              /* a run was refused, and no slab was sought since */
    size_t lent_at_refusal;        /* 0 until a slab has been refused */
    _Atomic size_t awake_count;
} heaps;

/* ---- The lock ------------------------------------------------------------------------------- */

/* If the lock was held at a fork, whatever it guards may be half changed. So the child starts a new
 * fork generation, with all of that empty. Its old blocks can still be freed. */
static void take_lock(void) {
    if (RARELY(!lock_take())) {
        runs_forget();
        pool.spare = 0;
        pool.with_slack = NULL;
        memset(&heaps, 0, sizeof heaps);
        slabs_clear(&common_heap);
    }
}

static void wake(Heap *heap) {
    heap->next = heaps.awake;
    heap->link = &heaps.awake;
    if (heaps.awake != NULL) {
        heaps.awake->link = &heap->next;
    }
    heaps.awake = heap;
    heaps.awake_count++;
}

/* Returns the pointer to this thread's heap in `by_thread`. It holds NULL if there is none. */
static Heap **link_to_filed_heap(void) {
    Heap **link = &heaps.by_thread[(uintptr_t)&own_heap % THREAD_SLOTS];
    while (*link != NULL && (*link)->thread != &own_heap) {
        link = &(*link)->next_filed;
    }
    return link;
}

static void file_own_heap(Heap *heap) {
    ASSERT(*link_to_filed_heap() == NULL);
    heap->thread = &own_heap;
    heap->generation = fork_generation;
    heap->next_filed = NULL;
    POKE(heap->reported_pages, 0);
    *link_to_filed_heap() = heap;
    wake(heap);
}

static void report(Heap *heap, size_t spare_pages) {
    pool.spare += spare_pages - PEEK(heap->reported_pages);
    POKE(heap->reported_pages, spare_pages);
}

/* After a fork, the thread's heap may belong to an earlier generation. The caller has entered it,
 * so it was open at the fork and no other thread was changing it. It can join the new one. */
SLOW_PATH void heap_lock(Heap *heap) {
    if (heap != &common_heap) {
        take_lock();
        if (RARELY(heap->generation != fork_generation)) {
            file_own_heap(heap);
        }
    }
    report(heap, heap->spare_pages);
}

/* ---- Sweeping ------------------------------------------------------------------------------- */

/* Takes a heap's spare runs to the pool. */
static void flush(Heap *heap) {
    report(heap, heap->spare_pages);
    for (size_t size_class = 0; heap->spare_pages != 0; size_class++) {
        for (Run *run; (run = spare_pop(heap, size_class)) != NULL;) {
            POKE(run->owner, NULL);
            run->piece_count = 0;
            pool_give(run);
        }
    }
    report(heap, 0);
}

static bool tidy(Heap *heap, bool trim) {
    remote_collect(heap);
    slabs_retire(heap);
    flush(heap);
    return trim && slabs_trim(heap);
}

/* Moves a heap's slabs to the common heap. It must be tidy, and its thread unable to enter. */
static void put_to_sleep(Heap *heap) {
    ASSERT(heap->spare_pages == 0);
    for (size_t index = 0; index <= FULL_RING; index++) {
        while (heap->rings[index] != NULL) {
            slab_transfer(&common_heap, heap->rings[index]);
        }
    }
    remote_collect(heap); /* forwards any new remote frees to the common heap */
    *heap->link = heap->next;
    if (heap->next != NULL) {
        heap->next->link = heap->link;
    }
    heap->link = NULL;
    heaps.awake_count--;
}

/* Returns false if the kernel has no barrier. The heaps are then as before: do not borrow them. */
static bool close_other_heaps(const Heap *own) {
    bool any_was_open = false;
    for (Heap *heap = heaps.awake; heap != NULL; heap = heap->next) {
        heap->was_closed = PEEK(heap->open_below) == 0;
        if (heap != own && !heap->was_closed) {
            POKE(heap->open_below, 0);
            any_was_open = true;
        }
    }
    if (!any_was_open || barrier_on_all_threads()) {
        return true;
    }
    for (Heap *heap = heaps.awake; heap != NULL; heap = heap->next) {
        POKE(heap->open_below, heap->was_closed ? 0 : MAX_PIECE + 1);
    }
    return false;
}

/* The spares of a heap that cannot be borrowed no longer count as kept, or the pool would give up
 * its own pages in their place. */
static bool sweep(const Heap *own, bool trim) {
    const bool may_borrow = close_other_heaps(own);
    bool any = false;
    heaps.fresh_pages = 0;
    for (Heap *heap = heaps.awake, *next; heap != NULL; heap = next) {
        next = heap->next;
        if (heap != own && may_borrow && !heap->busy) {
            any |= tidy(heap, trim);
            if (heap->was_closed) {
                put_to_sleep(heap);
            }
        } else if (heap != own) {
            report(heap, 0);
        }
    }
    return tidy(&common_heap, trim) || any;
}

/* A sweep visits every heap that is awake, so the more there are, the more pages it must gain. */
static bool is_worth_a_sweep(size_t pages) {
    return pages >= MIB_PAGES + SWEEP_PAGES * PEEK(heaps.awake_count);
}

void heaps_make_way(Heap *heap, size_t pages) {
    if (pool_in_the_way(pages) != 0) {
        flush(heap);
    }
    heaps.fresh_pages += pages;
    const bool others_hoard = pool.spare - PEEK(heap->reported_pages) > pool.peak / 3;
    const bool wants_spares = others_hoard || pool_in_the_way(pages) != 0;
    if (is_worth_a_sweep(heaps.fresh_pages + (wants_spares ? pool.spare : 0))) {
        sweep(heap, false);
    }
}

/* Two sweeps put a heap to sleep. A thread that is in a call gets some time to leave it. */
static void gather_all_heaps(Heap *heap) {
    const size_t own_count = heap == &common_heap ? 0 : 1;
    sweep(heap, false);
    for (int turn = 1; turn < LAST_SWEEPS && PEEK(heaps.awake_count) > own_count; turn++) {
        sched_yield();
        sweep(heap, false);
    }
    tidy(heap, false);
}

/* Runs before any request is refused. It takes back what other heaps hold unused and the slack of
 * large blocks, and unmaps the free runs, since `ulimit -v` counts them. If even a slab cannot be
 * had, every vacant piece ends up in a listed slab of this heap or the common one. */
static Run *take_as_last_resort(Heap *heap, Demand demand) {
    gather_all_heaps(heap);
    Run *run = pool_take(demand, false);
    if (run == NULL) {
        pool_take_slack();
        pool_trim(true);
        run = pool_take(demand, true);
    }
    if (run == NULL && demand.is_slab && !atomic_exchange(&slabs_are_scarce, true)) {
        gather_all_heaps(heap);
    }
    heaps.has_refused = run == NULL;
    heaps.lent_at_refusal = run == NULL && demand.is_slab ? pool.lent : heaps.lent_at_refusal;
    return run;
}

bool heaps_are_near_the_limit(void) {
    return pool.lent >= heaps.lent_at_refusal - heaps.lent_at_refusal / 16 &&
           pool.lent <= heaps.lent_at_refusal + MIB_PAGES && heaps.lent_at_refusal != 0;
}

void heaps_gather_after_refusal(Heap *heap) {
    if (RARELY(heaps.has_refused)) {
        heaps.has_refused = false;
        gather_all_heaps(heap);
    }
}

Run *heap_take_run(Heap *heap, Demand demand) {
    Run *run = pool_take(demand, false);
    if (run == NULL) {
        heaps_make_way(heap, is_giant(demand.pages) ? 0 : demand.pages);
        run = pool_take(demand, true);
    }
    if (run == NULL && pool_has_hope(demand.pages + demand.alignment / PAGE_BYTES)) {
        run = take_as_last_resort(heap, demand);
    }
    for (size_t page = 0; run != NULL && page < (demand.is_slab ? run->pages : 1); page++) {
        if (!directory_enter(run->start + page * PAGE_BYTES, run)) {
            pool_give(run);
            run = NULL;
        }
    }
    return run;
}

/* A sweep may reset the common heap's cursors, so call this only after their last use. */
static void keep_budget_and_unlock(Heap *heap) {
    remote_collect(&common_heap);
    flush(&common_heap);
    pool_review_peak();
    if (pool_over_budget() != 0) {
        flush(heap);
        if (pool.spare > tier_pages[TIER_KEPT] && is_worth_a_sweep(pool.spare)) {
            sweep(heap, false);
        }
        pool_keep_budget();
    }
    lock_release();
}

SLOW_PATH void heap_unlock(Heap *heap) {
    if (heap != &common_heap) {
        keep_budget_and_unlock(heap);
    }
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
    remote_bytes += bytes;
    if (!is_worth_a_sweep(remote_bytes / PAGE_BYTES)) {
        return;
    }
    remote_bytes = 0;
    if (atomic_exchange(&owner->neglects_queue, true)) {
        take_lock();
        sweep(own_heap, false);
        pool_keep_budget();
        lock_release();
    }
}

/* ---- Threads that come and go ---------------------------------------------------------------- */

/* Ends the heap that is filed under this thread, if there is one. It is busy only if a fork caught
 * an earlier thread in a call, and then it must be left alone. */
static void end_filed_heap(void) {
    Heap **const link = link_to_filed_heap();
    Heap *const heap = *link;
    if (heap == NULL) {
        return;
    }
    *link = heap->next_filed;
    if (heap->busy) {
        return;
    }
    if (heap->link != NULL) {
        tidy(heap, false);
        put_to_sleep(heap);
    }
    heap->next_filed = heaps.unused;
    heaps.unused = heap;
}

static void end_thread(void *unused) {
    (void)unused;
    take_lock();
    end_filed_heap();
    own_heap = &no_heap;
    if (heaps.awake_count <= 1) {
        pool_expect_calm();
    }
    keep_budget_and_unlock(&common_heap);
}

static void start_process(void) {
    lock_start();
    classes_start();
    slabs_clear(&common_heap);
    has_exit_key = pthread_key_create(&exit_key, end_thread) == 0;
}

/* A thread that allocates in its last round of key destructors never reaches end_thread. Its heap
 * is ended here, by the next thread whose variables get the same address. */
static Heap *new_heap(void) {
    end_filed_heap();
    Heap *const heap = heaps.unused != NULL ? heaps.unused : record_alloc(sizeof *heap);
    if (heap == NULL) {
        return &no_heap;
    }
    heaps.unused = heap->next_filed;
    slabs_clear(heap);
    file_own_heap(heap);
    return heap;
}

/* A closed heap from before a fork is abandoned, since a sweep may have left it half changed. */
SLOW_PATH static Heap *open_slowly(bool allocates) {
    pthread_once(&once, start_process);
    do {
        heap_leave(own_heap); /* so that it can be borrowed while we wait */
        take_lock();
        if (own_heap == &no_heap || own_heap->generation != fork_generation) {
            own_heap = allocates ? new_heap() : &no_heap;
        }
        if (own_heap == &no_heap) {
            return &common_heap;
        }
        if (own_heap->link == NULL) {
            wake(own_heap);
        }
        POKE(own_heap->open_below, MAX_PIECE + 1);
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

void heap_close(Heap *heap) {
    ASSERT(heap == &common_heap ? lock_is_held : heap == own_heap && heap->busy);
    if (RARELY(heap == &common_heap)) {
        keep_budget_and_unlock(heap);
    } else if (RARELY(heap->spare_pages > PEEK(heap->reported_pages) + MAX_UNREPORTED ||
                      pool_review_is_due())) {
        heap_lock(heap);
        heap_unlock(heap);
    }
    heap_leave(heap);
}
