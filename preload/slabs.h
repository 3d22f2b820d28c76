/* Small blocks: the pieces of slabs. The two inline functions are all that most calls run. */
#ifndef PRELOAD_SLABS_H
#define PRELOAD_SLABS_H

#include "preload/layout.h"

enum { NO_PIECE = SLAB_WORDS * WORD };

static inline Cursor *cursor_for(Heap *heap, size_t size) {
    return &heap->cursors[heap->class_of[(size + MIN_PIECE - 1) / MIN_PIECE]];
}

/* Takes the lowest vacant piece of the cursor's word, which is `word` and not 0. Reuse in address
 * order keeps blocks that were allocated together close together. */
static inline void *take_piece(const Cursor *cursor, uint64_t word) {
    POKE(*cursor->word, word & (word - 1));
    return cursor->start + (unsigned)__builtin_ctzll(word) * cursor->piece_bytes;
}

/* The piece that starts at an address, or NO_PIECE. The product's high half is offset /
 * piece_bytes, and its low half is below the reciprocal just if that leaves no remainder. */
static inline size_t piece_at(const Slab *slab, const void *address) {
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

static inline Slab **known_slab(Heap *heap, const void *address) {
    return &heap->known[(uintptr_t)address / SLAB_BYTES % KNOWN_SLABS];
}

/* Marks live pieces of one word vacant. If that leaves no countdown, call slab_review. */
static inline void vacate_pieces(Slab *slab, size_t word_index, uint64_t new_word, int64_t count) {
    POKE(slab->vacant[word_index], new_word);
    slab->summary |= bit_at(word_index);
    slab->countdown -= count;
}

/* Lists a full slab that has room again, and frees an empty one. Call space_settle afterwards. */
void slab_review(Heap *heap, Slab *slab);

/* Sets the size classes of a zeroed heap up. */
void slabs_start(Heap *heap);

/* Moves the cursor to another word of its slab with a vacant piece. False if there is none. */
bool cursor_next_word(Cursor *cursor);

/* Moves the cursor to a listed slab, or to a new one. False if no segment of `*pool` has room. */
bool cursor_next_slab(Heap *heap, Cursor *cursor, Pool *pool);

/* Whether the piece that the cursor has just given is known to hold zeros. */
bool cursor_gave_zeros(const Cursor *cursor);

/* Leaves every class without a current slab, and frees those that are empty. */
void slabs_retire(Heap *heap);

/* Moves a slab from a heap with no current slabs to another heap. */
void slab_transfer(Heap *heap, Heap *from, Slab *slab);

/* Gives back the pages on which a slab has no live piece. Returns whether there were any. */
bool slab_trim(const Slab *slab);

size_t slab_vacant_bytes(const Slab *slab);

#endif
