#include "preload/slabs.h"

#include <string.h>

enum {
    FINE_LIMIT = 256,       /* up to here the classes are 16 bytes apart */
    CLASSES_A_DOUBLING = 8, /* so a piece wastes a ninth at most */
    MAX_SLAB = 64 << 10,
    WASTE_DIVISOR = 16, /* at most this share of a slab is too short for a piece */
    RELIST_DIVISOR = 16 /* a full slab is listed again once over 1/16 of it is vacant */
};

static Bits no_pieces;

atomic_bool slabs_are_scarce;

uint8_t classes[MAX_PIECE / MIN_PIECE + 1];
uint16_t class_bytes[CLASSES];

void classes_start(void) {
    size_t size = 0;
    size_t step = MIN_PIECE;
    for (unsigned size_class = 0; size_class < CLASSES; size_class++) {
        if (size >= FINE_LIMIT && (size & (size - 1)) == 0) {
            step = size / CLASSES_A_DOUBLING;
        }
        for (const size_t end = size + step; size < end;) {
            size += MIN_PIECE;
            classes[size / MIN_PIECE] = (uint8_t)size_class;
        }
        class_bytes[size_class] = (uint16_t)size;
    }
}

void slabs_clear(Heap *heap) {
    memset(heap->rings, 0, sizeof heap->rings);
    memset(heap->spares, 0, sizeof heap->spares);
    heap->spare_pages = 0;
    POKE(heap->reported_pages, 0);
    for (size_t index = 0; index < CLASSES; index++) {
        heap->cursors[index] = (Cursor){.word = &no_pieces, .piece_bytes = class_bytes[index]};
    }
}

/* ---- A slab's states ------------------------------------------------------------------------ */

static size_t word_count(const Run *slab) {
    return round_up(slab->piece_count, WORD) / WORD;
}

static int64_t count_vacant(const Run *slab) {
    int64_t count = 0;
    for (size_t index = 0; index < word_count(slab); index++) {
        const uint64_t word = PEEK(slab->vacant[index]);
        count += word == 0 ? 0 : __builtin_popcountll(word);
    }
    return count;
}

/* The ring in which a full or listed slab belongs. */
static Run **ring_of(Heap *heap, const Run *slab) {
    return &heap->rings[slab->state == SLAB_FULL ? FULL_RING : slab->size_class];
}

/* Makes a slab spare, listed or full, by its vacant pieces. It must be in no ring or cursor. */
static void file_slab(Heap *heap, Run *slab, int64_t vacant_count) {
    ASSERT(slab->owner == heap && vacant_count == count_vacant(slab));
    if (vacant_count == slab->piece_count) {
        slab->countdown = ENDLESS; /* a slow thread may still queue it, with nothing to collect */
        spare_push(heap, slab);
        return;
    }
    slab->relist_count =
        (uint16_t)(PEEK(slabs_are_scarce) ? 1 : slab->piece_count / RELIST_DIVISOR + 1);
    const bool full = vacant_count < slab->relist_count;
    slab->state = full ? SLAB_FULL : SLAB_LISTED;
    slab->countdown = (full ? slab->relist_count : slab->piece_count) - vacant_count;
    slab->zeroed = false;
    ring_append(ring_of(heap, slab), slab);
}

void slab_review(Heap *heap, Run *slab) {
    const int64_t aim = slab->state == SLAB_FULL ? slab->relist_count : slab->piece_count;
    ring_remove(ring_of(heap, slab), slab);
    file_slab(heap, slab, aim - slab->countdown);
}

static void retire(Heap *heap, size_t size_class) {
    Run *const slab = heap->cursors[size_class].slab;
    if (slab != NULL) {
        heap->cursors[size_class].word = &no_pieces;
        heap->cursors[size_class].slab = NULL;
        slab->trimmed_at = 0;
        file_slab(heap, slab, count_vacant(slab));
    }
}

void slabs_retire(Heap *heap) {
    for (size_t size_class = 0; size_class < CLASSES; size_class++) {
        retire(heap, size_class);
    }
    if (PEEK(slabs_are_scarce) && !heap->is_frugal) {
        heap->is_frugal = true;
        Run *full = heap->rings[FULL_RING];
        heap->rings[FULL_RING] = NULL;
        for (Run *slab; (slab = full) != NULL;) {
            ring_remove(&full, slab);
            file_slab(heap, slab, slab->relist_count - slab->countdown);
        }
    }
}

void slab_transfer(Heap *heap, Run *slab) {
    Heap *const from = PEEK(slab->owner);
    if (slab->state == SLAB_CURRENT) {
        retire(from, slab->size_class);
    }
    ring_remove(ring_of(from, slab), slab);
    ring_append(ring_of(heap, slab), slab);
    slab->generation = fork_generation;
    slab->owner = heap;
}

/* ---- Cursors -------------------------------------------------------------------------------- */

/* A cursor never goes back to an earlier word, where it would find one vacant piece at a time. */
bool cursor_next_word(Cursor *cursor) {
    Run *const slab = cursor->slab;
    for (; slab != NULL && cursor->word != slab->vacant + word_count(slab); cursor->word++) {
        if (PEEK(*cursor->word) != 0) {
            cursor->start =
                slab->start + (cursor->word - slab->vacant) * WORD * cursor->piece_bytes;
            return true;
        }
    }
    return false;
}

bool cursor_next_slab(Heap *heap, size_t size_class) {
    retire(heap, size_class);
    Run *slab = heap->rings[size_class];
    if (slab != NULL) {
        ring_remove(&heap->rings[size_class], slab);
    } else if ((slab = spare_pop(heap, size_class)) == NULL) {
        return false;
    }
    slab->state = SLAB_CURRENT;
    slab->countdown = ENDLESS;
    heap->cursors[size_class].slab = slab;
    heap->cursors[size_class].word = slab->vacant;
    return cursor_next_word(&heap->cursors[size_class]);
}

/* A class's first slab is about a page, and each next one is twice as long, up to MAX_SLAB. So a
 * thread touches little more memory than it uses. */
Demand slab_demand(size_t size_class, size_t last_bytes) {
    const size_t piece_bytes = class_bytes[size_class];
    const size_t longest = smaller_of(MAX_SLAB, NO_PIECE * piece_bytes);
    const size_t wanted = larger_of(piece_bytes, 2 * last_bytes);
    const size_t page_bytes = system_page_bytes();
    size_t bytes = round_up(smaller_of(wanted, longest), page_bytes);
    while (bytes % piece_bytes > bytes / WASTE_DIVISOR) {
        bytes += page_bytes;
    }
    return (Demand){bytes / PAGE_BYTES, PAGE_BYTES, true};
}

/* The inverse modulo 2^64, by Newton's method: each step doubles the bits that are right. */
static uint64_t inverse_of(uint64_t odd) {
    uint64_t inverse = odd;
    while (odd * inverse != 1) {
        inverse *= 2 - odd * inverse;
    }
    return inverse;
}

void slab_make(Heap *heap, size_t size_class, Run *run) {
    const uint16_t piece_bytes = class_bytes[size_class];
    const size_t count = smaller_of(bytes_of(run) / piece_bytes, NO_PIECE);
    run->shift = (uint8_t)__builtin_ctz(piece_bytes);
    run->inverse = inverse_of((uint64_t)piece_bytes >> run->shift);
    run->piece_bytes = piece_bytes;
    run->piece_count = (uint16_t)count;
    run->size_class = (uint8_t)size_class;
    for (size_t first = 0; first < count; first += WORD) {
        POKE(run->vacant[first / WORD], count - first < WORD ? bit_at(count) - 1 : UINT64_MAX);
    }
    atomic_store_explicit(&run->owner, heap, memory_order_release);
    run->generation = fork_generation;
    run->state = SLAB_LISTED;
    run->countdown = ENDLESS;
    ring_append(ring_of(heap, run), run);
}

/* ---- Looking inside ------------------------------------------------------------------------- */

static bool page_is_vacant(const Run *slab, size_t page) {
    for (size_t piece = page * PAGE_BYTES / slab->piece_bytes;
         piece < slab->piece_count && piece * slab->piece_bytes < (page + 1) * PAGE_BYTES;
         piece++) {
        if ((PEEK(slab->vacant[piece / WORD]) & bit_at(piece)) == 0) {
            return false;
        }
    }
    return true;
}

static bool trim_slab(Run *slab) {
    bool any = false;
    for (size_t first = 0, page = 0; page <= slab->pages; page++) {
        if (page == slab->pages || !page_is_vacant(slab, page)) {
            pages_discard(slab->start + first * PAGE_BYTES, (page - first) * PAGE_BYTES);
            any |= page > first;
            first = page + 1;
        }
    }
    slab->trimmed_at = slab->countdown;
    return any;
}

/* Skips full slabs, which have little to give, and slabs with no free since their last trim. */
bool slabs_trim(const Heap *heap) {
    bool any = false;
    for (Run *const *ring = heap->rings; ring != heap->rings + CLASSES; ring++) {
        for (Run *slab = *ring; slab != NULL; slab = ring_next(*ring, slab)) {
            any |= slab->trimmed_at != slab->countdown && trim_slab(slab);
        }
    }
    return any;
}

static size_t unused_bytes(const Run *slab) {
    return bytes_of(slab) - (size_t)(slab->piece_count - count_vacant(slab)) * slab->piece_bytes;
}

size_t slabs_unused_bytes(const Heap *heap) {
    size_t bytes = 0;
    for (size_t index = 0; index <= CLASSES; index++) {
        const Run *const current = index < CLASSES ? heap->cursors[index].slab : NULL;
        for (const Run *slab = heap->rings[index]; slab != NULL;
             slab = ring_next(heap->rings[index], slab)) {
            bytes += unused_bytes(slab);
        }
        bytes += current == NULL ? 0 : unused_bytes(current);
    }
    return bytes;
}
