/* What a thread does in its heap without the lock: the pieces of slabs, and the spare runs. */
#ifndef PRELOAD_SLABS_H
#define PRELOAD_SLABS_H

#include "preload/pool.h"

enum { NO_PIECE = SLAB_WORDS * WORD };

extern uint8_t classes[MAX_PIECE / MIN_PIECE + 1]; /* by size in steps of 16 bytes */
extern uint16_t class_bytes[CLASSES];

static inline size_t class_of(size_t size) {
    return classes[(size + MIN_PIECE - 1) / MIN_PIECE];
}

static inline Cursor *cursor_for(Heap *heap, size_t size) {
    return &heap->cursors[class_of(size)];
}

/* Takes the lowest vacant piece of the cursor's word, which is `word` and not 0. Reuse in address
 * order keeps blocks that were allocated together close together. */
static inline void *take_piece(const Cursor *cursor, uint64_t word) {
    char *const piece = cursor->start + (unsigned)__builtin_ctzll(word) * cursor->piece_bytes;
    POKE(*cursor->word, word & (word - 1));
    return piece;
}

/* The piece that starts at an address, or NO_PIECE. The product's high half is offset /
 * piece_bytes, and its low half is below the reciprocal just if that leaves no remainder. */
static inline size_t piece_at(const Run *slab, const void *address) {
    const uintptr_t offset = (uintptr_t)address - (uintptr_t)slab->start;
    const uint64_t product = (uint64_t)offset * slab->reciprocal;
    if (RARELY(offset >= slab->limit || (uint32_t)product >= slab->reciprocal)) {
        return NO_PIECE;
    }
    if (product >> 32 >= NO_PIECE) {
        __builtin_unreachable(); /* which spares the callers a second comparison */
    }
    return (size_t)(product >> 32);
}

/* A spare is a run that has been freed, and waits for its heap's next request of that size. */
static inline void spare_push(Heap *heap, size_t stack, Run *run) {
    run->next = heap->spares[stack];
    heap->spares[stack] = run;
    heap->spare_pages += run->pages;
    run->zeroed = false;
}

static inline Run *spare_pop(Heap *heap, size_t stack) {
    Run *const run = heap->spares[stack];
    if (run != NULL) {
        heap->spares[stack] = run->next;
        heap->spare_pages -= run->pages;
    }
    return run;
}

/* Call it once, before the others. */
void classes_start(void);

/* Sets a zeroed heap up. */
void cursors_start(Heap *heap);

/* Moves the cursor on to the next word of its slab with a vacant piece. False if there is none. */
bool cursor_next_word(Cursor *cursor);

/* What a class's new slab should be, if it has just filled one of `last_bytes`, which may be 0. */
Demand slab_demand(size_t piece_bytes, size_t last_bytes);

/* Moves the cursor to a listed or spare slab. If there is none, it is left without a slab. */
bool cursor_next_slab(Heap *heap, Cursor *cursor);

/* Makes a spare slab of a run that has just been lent, and whose pages are in the directory. */
void slab_make(Heap *heap, Cursor *cursor, Run *run);

/* Whether the piece that the cursor has just given is known to hold zeros. */
bool cursor_gave_zeros(const Cursor *cursor);

/* For a slab whose countdown has run out: lists a full one, and makes an empty one spare. */
void slab_review(Heap *heap, Run *slab);

/* Leaves every class without a current slab. */
void slabs_retire(Heap *heap);

/* Moves a slab that has a live piece from its heap to another. */
void slab_transfer(Heap *heap, Run *slab);

/* The same for all the slabs of a heap that has no current or spare ones. */
void slabs_transfer(Heap *heap, Heap *from);

/* Gives back the pages of listed slabs that have no live piece. Returns whether there were any. */
bool slabs_trim(const Heap *heap);

/* The bytes of the slabs that are not spare, but for their live pieces. */
size_t slabs_unused_bytes(const Heap *heap);

#endif
