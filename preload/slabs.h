/* A request just above a power of two would waste almost half of its block, and real programs make
 * many: sqlite3's pages have 4,368 bytes. Such requests get a piece of a slab, which is a buddy
 * block cut into up to 63 equal pieces. */
#ifndef PRELOAD_SLABS_H
#define PRELOAD_SLABS_H

#include "preload/arena.h"

#include <stdint.h>

enum { SLAB_KINDS = 2, SLAB_MAX_PIECES = 63, SLAB_MIN_REQUEST = 65, SLAB_MAX_REQUEST = 16 << 10 };

enum { SMALL_SLAB = 4 << 10, LARGE_SLAB = 64 << 10 };

typedef struct Slab Slab;

/* A slab starts with this, which tells it from a program's block of the same size. */
static inline uintptr_t seal_of(const void *slab) {
    return (uintptr_t)slab ^ (uintptr_t)0x9e3779b97f4a7c15U;
}

/* Starts zeroed. */
typedef struct Slabs {
    Slab *with_room[SLAB_KINDS]
                   [SLAB_MAX_PIECES + 1]; /* by the slab's size and its number of pieces */
} Slabs;

/* Whether the request would leave more than 5/16 of its block unused. */
static inline bool suits_slab(size_t size) {
    return size - SLAB_MIN_REQUEST <= SLAB_MAX_REQUEST - SLAB_MIN_REQUEST &&
           (size - 1) >> (60 - __builtin_clzll(size - 1)) < 11;
}

/* Whether a live block of the arena is a slab, which no program was ever given. */
static inline bool is_slab(const void *block, size_t size) {
    return size >= SMALL_SLAB && *(const uintptr_t *)block == seal_of(block);
}

void *slabs_alloc(Slabs *slabs, Arena *arena, size_t size);

/* For a pointer that is no program's block in the arena itself. The size is 0 unless it is a live
 * piece. */
size_t slabs_usable_size(const Arena *arena, const void *piece);
BuddyStatus slabs_free(Slabs *slabs, Arena *arena, void *piece);

#endif
