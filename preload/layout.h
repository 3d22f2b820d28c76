/* The malloc replacement's data. docs/malloc.md has the overview.
 *
 * Memory is dealt out in Runs of pages. Free runs belong to the process, in one pool under one
 * lock. A run that is lent out is a large block, or a slab that is cut into equal pieces. Each
 * thread has a Heap of slabs, on which it works without the lock.
 *
 * Runs and Heaps lie apart from the program's memory, and are never unmapped. So a stale pointer to
 * one is safe to follow, though the Run may by then describe other pages. */
#ifndef PRELOAD_LAYOUT_H
#define PRELOAD_LAYOUT_H

#include "preload/pages.h"

#include <stdatomic.h>

#define FAST_PATH __attribute__((always_inline)) static inline
#define SLOW_PATH __attribute__((noinline))
#define RARELY(condition) __builtin_expect((condition), 0)

/* Checks an invariant, in a build with CPPFLAGS=-DMALLOC_DEBUG. libc's assert would allocate. */
#ifndef MALLOC_DEBUG
#define MALLOC_DEBUG 0
#endif
#define ASSERT(condition) (!MALLOC_DEBUG || (condition) ? (void)0 : die(__func__, #condition))

/* With any other model of thread-local storage, a thread's first access may call malloc. */
#define PER_THREAD _Thread_local __attribute__((tls_model("initial-exec")))

/* Plain loads and stores, for what one thread writes and others may read. */
#define PEEK(place) atomic_load_explicit(&(place), memory_order_relaxed)
#define POKE(place, value) atomic_store_explicit(&(place), value, memory_order_relaxed)

enum {
    CACHE_LINE = 64,
    WORD = 64, /* bits */
    MIB_PAGES = (1 << 20) / PAGE_BYTES,

    MIN_PIECE = 16,       /* the alignment that malloc promises */
    MAX_PIECE = 16 << 10, /* above this, a block is a run of its own */
    CLASSES = 16 + 6 * 8, /* steps of 16 bytes up to 256, then eight a doubling */
    FULL_RING = CLASSES,
    SLAB_WORDS = 16, /* so a slab has at most 1024 pieces */

    /* Large blocks of up to MAX_SPARE_PAGES have classes too, one for each bin (see bin_of). */
    MAX_SPARE_PAGES = MIB_PAGES,
    ALL_CLASSES = CLASSES + 49, /* bin_of(MAX_SPARE_PAGES) + 1 */
    NO_CLASS = ALL_CLASSES
};

typedef _Atomic uint64_t Bits;

typedef enum Tier {
    TIER_NONE,  /* the run is lent out, or describes nothing */
    TIER_KEPT,  /* free, and its pages may be in memory */
    TIER_CLEAN, /* free, and its pages are untouched: they cost nothing, and read as zero */
    TIERS
} Tier;

typedef enum SlabState {
    SLAB_CURRENT, /* its class allocates from it */
    SLAB_FULL,    /* too few of its pieces are vacant to be worth using */
    SLAB_LISTED   /* it has vacant pieces, and waits to become current */
} SlabState;

typedef struct Run {
    /* What most calls read is in the first cache line. */
    _Alignas(CACHE_LINE) char *start;
    size_t pages;
    struct Heap *_Atomic owner; /* of a slab; NULL for any other run */
    struct Heap *_Atomic maker; /* of a live large block; NULL for any other run */
    union {
        uint64_t inverse;   /* of a slab: piece_bytes * inverse is 2^shift, modulo 2^64 */
        size_t asked_pages; /* of a large block, which may use no more; the rest is its slack */
    };
    int64_t countdown;    /* the frees until a slab's state changes */
    uint16_t piece_count; /* 0 unless it is a slab */
    uint16_t piece_bytes;
    uint8_t shift;
    uint8_t size_class;
    atomic_bool queued; /* it is in some heap's queue of remote frees */
    bool zeroed;        /* its pages were untouched when it was last lent out */
    struct Run *next;   /* in a ring of its heap or of the pool; or among the spares */

    Bits vacant[SLAB_WORDS]; /* a bit for each piece */

    struct Run *prev, *next_queued;
    int64_t trimmed_at;    /* a slab's countdown at its last trim */
    uint16_t relist_count; /* the vacant pieces at which a full slab is listed again */
    bool has_slack;        /* it is in the ring pool.with_slack */
    SlabState state;
    Tier tier;
    unsigned generation; /* the fork generation in which it joined its ring */

    _Alignas(CACHE_LINE) Bits remote_frees[SLAB_WORDS]; /* the pieces that other threads freed */
} Run;

/* Where a size class takes its next piece from. */
typedef struct Cursor {
    Bits *word;  /* of the current slab's `vacant`; or a word that is always 0 */
    char *start; /* the address of the piece that bit 0 of that word stands for */
    uint32_t piece_bytes;
    Run *slab;
} Cursor;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the queue has a line of its own */
typedef struct Heap {
    /* heaps.h says how these two let another thread borrow the heap. */
    _Atomic size_t open_below; /* the fast path serves sizes below this; 0 in a closed heap */
    atomic_bool busy;

    bool is_frugal;                /* slabs_retire has applied slabs_are_scarce to it */
    size_t spare_pages;            /* in `spares` */
    _Atomic size_t reported_pages; /* how many of them the pool counts as kept */

    _Alignas(CACHE_LINE) Cursor cursors[CLASSES];
    Run *rings[FULL_RING + 1]; /* the listed slabs of each class, and then all the full ones */
    Run *spares[ALL_CLASSES];  /* stacks of empty slabs, and then of freed large blocks */

    _Alignas(CACHE_LINE) Run *_Atomic queue; /* a stack of the slabs that have remote frees */
    atomic_bool neglects_queue;              /* set by other threads, and cleared by collecting */

    /* Under the lock. */
    struct Heap *next, **link; /* among the awake heaps; `link` is what points here, or NULL */
    struct Heap *next_filed;   /* in the table of heaps by thread, or among the unused ones */
    const void *thread;        /* its key in that table */
    bool was_closed;           /* it was closed already before the latest sweep */
    unsigned generation;       /* the fork generation in which it was filed */
} Heap;

/* Prints one line about what went wrong in `function`, and aborts. */
_Noreturn void die(const char *function, const char *cause);

static inline uint64_t bit_at(size_t index) {
    return (uint64_t)1 << index % WORD;
}

static inline size_t bytes_of(const Run *run) {
    return run->pages * PAGE_BYTES;
}

/* Lengths in pages fall into bins: one for each up to 16, and then eight a doubling. */
static inline unsigned bin_shift(size_t pages) {
    return (unsigned)(WORD - 4 - __builtin_clzll(pages | 8));
}

static inline size_t bin_of(size_t pages) {
    return (size_t)8 * bin_shift(pages) + (pages >> bin_shift(pages));
}

static inline void ring_append(Run **ring, Run *run) {
    if (*ring == NULL) {
        *ring = run->prev = run;
    }
    run->next = *ring;
    run->prev = (*ring)->prev;
    run->prev->next = run->next->prev = run;
}

static inline void ring_remove(Run **ring, const Run *run) {
    run->prev->next = run->next;
    run->next->prev = run->prev;
    if (*ring == run) {
        *ring = run->next == run ? NULL : run->next;
    }
}

/* The next run of the ring that starts at `first`, or NULL after the last. */
static inline Run *ring_next(const Run *first, const Run *run) {
    return run->next == first ? NULL : run->next;
}

#endif
