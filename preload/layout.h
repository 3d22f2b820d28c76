/* The malloc replacement's data. docs/malloc.md has the overview.
 *
 * Each thread owns a Heap, and a heap owns Segments of 4 MiB. A BuddyAllocator deals a segment's
 * pages out as large blocks and as Slabs, which are cut into equal pieces. All of this lies apart
 * from the program's memory, and is never unmapped.
 *
 * Only the owner changes any of it, so there are no locks, and none for fork to deadlock on. The
 * exceptions are marked "shared": through them, other threads hand back the blocks that they free.
 * Other threads may also read what is marked _Atomic, and the fixed facts of a slab with a live
 * piece.
 */
#ifndef PRELOAD_LAYOUT_H
#define PRELOAD_LAYOUT_H

#include "BuddyAllocator.h"
#include "preload/pages.h"

#include <stdatomic.h>

#define SLOW_PATH __attribute__((noinline))
#define RARELY(condition) __builtin_expect((condition), 0)

/* Plain loads and stores, for what one thread writes and others may read. */
#define PEEK(place) atomic_load_explicit(&(place), memory_order_relaxed)
#define POKE(place, value) atomic_store_explicit(&(place), value, memory_order_relaxed)

enum {
    CACHE_LINE = 64,
    WORD = 64, /* bits */

    SEGMENT_SHIFT = 22, /* two huge pages, and little enough for a tight `ulimit -v` */
    SEGMENT_BYTES = 1 << SEGMENT_SHIFT,
    SEGMENT_PAGES = SEGMENT_BYTES / PAGE_BYTES,
    SEGMENT_ORDERS = SEGMENT_SHIFT - PAGE_SHIFT + 1,

    SLAB_SHIFT = 16,
    SLAB_BYTES = 1 << SLAB_SHIFT,
    SLAB_PAGES = SLAB_BYTES / PAGE_BYTES,
    SEGMENT_SLABS = SEGMENT_BYTES / SLAB_BYTES,

    MIN_PIECE = 16,       /* the alignment that malloc promises */
    MAX_PIECE = 16 << 10, /* four to a slab */
    MAX_LARGE = 1 << 20,  /* above this, a block is a mapping of its own */
    SLAB_WORDS = SLAB_BYTES / MIN_PIECE / WORD,
    CLASSES = 16 + 6 * 8, /* steps of 16 bytes up to 256, then eight a doubling */

    KNOWN_SLABS = 4096 /* a heap finds 256 MiB of its slabs without the directory */
};

_Static_assert((int)SEGMENT_SLABS <= WORD && (int)SLAB_WORDS <= WORD,
               "one word has a bit for each");

typedef _Atomic uint64_t Bits;

typedef enum SlabState {
    SLAB_CURRENT, /* its class allocates from it */
    SLAB_FULL,    /* or nearly so; it is in no list */
    SLAB_LISTED   /* it waits for its turn */
} SlabState;

typedef struct Slab {
    /* Fixed while it is a slab. */
    _Alignas(CACHE_LINE) char *start;
    uint32_t limit;      /* the bytes in whole pieces; 0 if these 64 KiB are no slab */
    uint32_t reciprocal; /* 2^32 / piece_bytes, rounded up */
    uint16_t piece_bytes, piece_count;

    atomic_bool has_mail; /* shared: some bit of Segment.handed_back may be set */
    bool zeroed;          /* it has been current ever since it was made from untouched pages */
    SlabState state;
    int64_t countdown; /* the frees until its state changes */
    uint64_t summary;  /* a bit for each word of `vacant` that may not be 0 */
    struct Slab *next, *prev;
    Bits vacant[SLAB_WORDS]; /* a bit for each piece */
} Slab;

/* Dense segments hold only slabs that are expected to fill up, and may have huge pages. */
typedef enum Pool { POOL_PLAIN, POOL_DENSE, POOLS } Pool;

typedef struct Segment {
    /* The buddy allocator works on this scale model, with 16 bytes for a page. So its links are
     * never written to the real pages, which stay untouched or go back to the system whole. */
    _Alignas(SEGMENT_PAGES *BUDDY_MIN_BLOCK_SIZE) char model[SEGMENT_PAGES * BUDDY_MIN_BLOCK_SIZE];

    struct Heap *_Atomic heap; /* NULL while the segment is not mapped */
    char *start;
    _Alignas(CACHE_LINE) Bits mail; /* shared: a bit for each slab with has_mail */

    _Alignas(CACHE_LINE) BuddyAllocator *buddy;
    Pool pool;
    bool has_huge_pages;
    unsigned shelf;                       /* see Space.shelves */
    struct Segment *next, **link;         /* on that shelf; `link` is what points here */
    size_t used_pages, kept_pages;        /* kept pages are dirty and not used */
    uint64_t used[SEGMENT_PAGES / WORD];  /* by a slab or a large block */
    uint64_t dirty[SEGMENT_PAGES / WORD]; /* the others are untouched, and so zero */

    /* From here on, all is discarded with the segment's pages. */
    char buddy_metadata[3584];
    _Atomic uint16_t block_pages[SEGMENT_PAGES]; /* at the first page of each large block */
    Slab slabs[SEGMENT_SLABS];

    /* Shared: what other threads have freed. A bit for each piece of a slab; where there is no
     * slab, a bit for each page, set at the start of a large block. */
    Bits handed_back[SEGMENT_SLABS][SLAB_WORDS];
} Segment;

enum { SHELVES = SEGMENT_ORDERS + 1 };

/* The pages of a heap. */
typedef struct Space {
    /* A segment whose largest free block has 2^k pages is on shelf k + 1; a full one on shelf 0. */
    Segment *shelves[POOLS][SHELVES];
    _Atomic size_t segment_count, used_pages, kept_pages;
    size_t dense_count;   /* of segments */
    size_t peak_pages;    /* the most that were used at once */
    size_t given_pages;   /* given back, and not yet taken again... */
    size_t retaken_pages; /* ...and those that were */
} Space;

/* Where a size class takes its next piece from. */
typedef struct Cursor {
    Bits *word;  /* of the current slab's `vacant`; or a word that is always 0 */
    char *start; /* the piece of that word's lowest bit */
    size_t piece_bytes;
    Slab *slab;
} Cursor;

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): shared fields have their own lines */
typedef struct Heap {
    Cursor cursors[CLASSES];
    uint8_t class_of[MAX_PIECE / MIN_PIECE + 1]; /* by size in steps of 16 bytes */
    Slab *listed[CLASSES];                       /* a ring, from the slab that has waited longest */
    Space space;
    size_t refills; /* since the mail was last collected */

    _Alignas(CACHE_LINE) atomic_bool has_mail; /* shared: some segment may have mail */
    _Alignas(CACHE_LINE) atomic_bool owned;    /* shared: false once its thread has ended */
    struct Heap *next;                         /* fixed: in the list of all heaps */

    _Alignas(CACHE_LINE) Slab *known[KNOWN_SLABS]; /* some of its slabs, by their address */
} Heap;

static inline uint64_t bit_at(size_t index) {
    return (uint64_t)1 << index % WORD;
}

static inline size_t lowest_set(uint64_t word) {
    return (size_t)__builtin_ctzll(word);
}

static inline size_t page_in_segment(const void *address) {
    return (uintptr_t)address % SEGMENT_BYTES / PAGE_BYTES;
}

static inline size_t slab_in_segment(const void *address) {
    return (uintptr_t)address % SEGMENT_BYTES / SLAB_BYTES;
}

#endif
