#include "preload/slabs.h"

#include "preload/directory.h"
#include "preload/segments.h"

enum {
    FINE_LIMIT = 256,       /* up to here the classes are 16 bytes apart */
    CLASSES_A_DOUBLING = 8, /* so a piece wastes a ninth at most */
    MAX_DENSE_PIECE = 5120, /* any malloc touches nearly every page under blocks of up to this */
    RELIST_DIVISOR = 16     /* a full slab is worth a turn once this share of it is vacant */
};

/* A current slab's pieces are not counted as they are taken, and its state never changes on a free.
 */
static const int64_t endless = INT64_MAX;

static Bits no_pieces;

void slabs_start(Heap *heap) {
    size_t size = 0;
    size_t step = MIN_PIECE;
    for (unsigned size_class = 0; size_class < CLASSES; size_class++) {
        if (size >= FINE_LIMIT && (size & (size - 1)) == 0) {
            step = size / CLASSES_A_DOUBLING;
        }
        for (const size_t end = size + step; size < end;) {
            size += MIN_PIECE;
            heap->class_of[size / MIN_PIECE] = (uint8_t)size_class;
        }
        heap->cursors[size_class] = (Cursor){.word = &no_pieces, .piece_bytes = size};
    }
}

/* ---- A slab's states ------------------------------------------------------------------------ */

static Slab **ring_of(Heap *heap, size_t piece_bytes) {
    return &heap->listed[heap->class_of[piece_bytes / MIN_PIECE]];
}

static void enlist(Heap *heap, Slab *slab) {
    Slab **const ring = ring_of(heap, slab->piece_bytes);
    if (*ring == NULL) {
        *ring = slab->prev = slab;
    }
    slab->next = *ring;
    slab->prev = (*ring)->prev;
    slab->prev->next = slab->next->prev = slab;
    slab->state = SLAB_LISTED;
}

static void delist(Heap *heap, const Slab *slab) {
    Slab **const ring = ring_of(heap, slab->piece_bytes);
    slab->prev->next = slab->next;
    slab->next->prev = slab->prev;
    if (*ring == slab) {
        *ring = slab->next == slab ? NULL : slab->next;
    }
}

static void forget(Heap *heap, const Slab *slab) {
    Slab **const known = known_slab(heap, slab->start);
    *known = *known == slab ? NULL : *known;
}

static int64_t relist_count(const Slab *slab) {
    return slab->piece_count / RELIST_DIVISOR + 1;
}

/* For a slab that is not current, and in no list. */
static void file_slab(Heap *heap, Slab *slab, int64_t vacant_count) {
    slab->zeroed = false;
    if (vacant_count < relist_count(slab)) {
        slab->state = SLAB_FULL;
        slab->countdown = relist_count(slab) - vacant_count;
    } else if (vacant_count < slab->piece_count) {
        enlist(heap, slab);
        slab->countdown = slab->piece_count - vacant_count;
    } else {
        forget(heap, slab);
        slab->limit = 0;
        space_give(&heap->space, segment_around(slab->start), slab->start, SLAB_PAGES);
    }
}

void slab_review(Heap *heap, Slab *slab) {
    if (slab->state == SLAB_LISTED) {
        delist(heap, slab);
        file_slab(heap, slab, slab->piece_count);
    } else {
        file_slab(heap, slab, relist_count(slab) - slab->countdown);
    }
}

void slab_transfer(Heap *heap, Heap *from, Slab *slab) {
    forget(from, slab);
    if (slab->state == SLAB_LISTED) {
        delist(from, slab);
        enlist(heap, slab);
    }
}

static Slab *new_slab(Heap *heap, size_t piece_bytes, Pool pool) {
    const Taken taken = space_take(&heap->space, pool, SLAB_BYTES, SLAB_PAGES, false);
    if (taken.start == NULL) {
        return NULL;
    }
    Slab *const slab = &segment_around(taken.start)->slabs[slab_in_segment(taken.start)];
    const size_t count = SLAB_BYTES / piece_bytes;
    slab->start = taken.start;
    slab->limit = (uint32_t)(count * piece_bytes);
    slab->reciprocal = (uint32_t)(UINT32_MAX / piece_bytes + 1);
    slab->piece_bytes = (uint16_t)piece_bytes;
    slab->piece_count = (uint16_t)count;
    slab->zeroed = taken.zeroed;
    slab->summary = 0;
    for (size_t first = 0; first < count; first += WORD) {
        vacate_pieces(slab, first / WORD, count - first < WORD ? bit_at(count) - 1 : UINT64_MAX, 0);
    }
    *known_slab(heap, slab->start) = slab;
    return slab;
}

/* ---- Cursors -------------------------------------------------------------------------------- */

static void point_at_word(Cursor *cursor, uint64_t candidates) {
    const size_t index = lowest_set(candidates);
    cursor->word = &cursor->slab->vacant[index];
    cursor->start = cursor->slab->start + index * WORD * cursor->piece_bytes;
}

/* Going round the slab gives the frees in each word time to add up. */
bool cursor_next_word(Cursor *cursor) {
    Slab *const slab = cursor->slab;
    if (slab == NULL) {
        return false;
    }
    const uint64_t here = bit_at((size_t)(cursor->word - slab->vacant));
    if (PEEK(*cursor->word) == 0) {
        slab->summary &= ~here;
    }
    if (slab->summary == 0) {
        return false;
    }
    const uint64_t ahead = slab->summary & -here;
    point_at_word(cursor, ahead != 0 ? ahead : slab->summary);
    return true;
}

static size_t count_vacant(const Slab *slab) {
    size_t count = 0;
    for (uint64_t words = slab->summary; words != 0; words &= words - 1) {
        count += (size_t)__builtin_popcountll(PEEK(slab->vacant[lowest_set(words)]));
    }
    return count;
}

static void retire(Heap *heap, Cursor *cursor) {
    Slab *const slab = cursor->slab;
    if (slab != NULL) {
        if (PEEK(*cursor->word) == 0) {
            slab->summary &= ~bit_at((size_t)(cursor->word - slab->vacant));
        }
        *cursor = (Cursor){.word = &no_pieces, .piece_bytes = cursor->piece_bytes};
        file_slab(heap, slab, (int64_t)count_vacant(slab));
    }
}

void slabs_retire(Heap *heap) {
    for (Cursor *cursor = heap->cursors; cursor != heap->cursors + CLASSES; cursor++) {
        retire(heap, cursor);
    }
}

/* A class that has just filled a slab is likely to fill the next one too. */
bool cursor_next_slab(Heap *heap, Cursor *cursor, Pool *pool) {
    Slab *slab = *ring_of(heap, cursor->piece_bytes);
    *pool =
        cursor->slab != NULL && cursor->piece_bytes <= MAX_DENSE_PIECE ? POOL_DENSE : POOL_PLAIN;
    if (slab != NULL) {
        delist(heap, slab);
    } else if ((slab = new_slab(heap, cursor->piece_bytes, *pool)) == NULL) {
        return false;
    }
    retire(heap, cursor);
    slab->state = SLAB_CURRENT;
    slab->countdown = endless;
    cursor->slab = slab;
    point_at_word(cursor, slab->summary);
    return true;
}

bool cursor_gave_zeros(const Cursor *cursor) {
    return cursor->slab != NULL && cursor->slab->zeroed && cursor->slab->countdown == endless;
}

/* ---- Looking inside ------------------------------------------------------------------------- */

size_t slab_vacant_bytes(const Slab *slab) {
    return slab->limit == 0 ? 0 : SLAB_BYTES - slab->limit + count_vacant(slab) * slab->piece_bytes;
}

bool slab_trim(const Slab *slab) {
    bool any = false;
    size_t run_start = 0; /* of the vacant pieces before `piece` */
    for (size_t piece = 0; slab->limit != 0 && piece <= slab->piece_count; piece++) {
        if (piece == slab->piece_count || (PEEK(slab->vacant[piece / WORD]) & bit_at(piece)) == 0) {
            const size_t end = piece == slab->piece_count ? SLAB_BYTES : piece * slab->piece_bytes;
            if (round_up(run_start, PAGE_BYTES) + PAGE_BYTES <= end) {
                pages_discard(slab->start + run_start, end - run_start);
                any = true;
            }
            run_start = (piece + 1) * slab->piece_bytes;
        }
    }
    return any;
}
