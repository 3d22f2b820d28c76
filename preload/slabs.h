/* What a thread does in its heap without the lock: the pieces of slabs, and the spare runs.
 *
 * A slab is in one of four places. The **current** slab of a size class is under that class's
 * cursor, and serves its requests. A **listed** slab has vacant pieces, and waits in its class's
 * ring. A **full** one is in the ring of full slabs, and an empty one is a **spare**. Each free
 * lowers the slab's countdown, and at 0 the slab moves on: from full to listed, or to spare. */
#ifndef PRELOAD_SLABS_H
#define PRELOAD_SLABS_H

#include "preload/pool.h"

enum { NO_PIECE = SLAB_WORDS * WORD };

/* The countdown of a slab that is empty, or current: taking a piece is not counted. */
#define ENDLESS INT64_MAX

/* Set for good once a new slab has been refused. From then on, a single free makes a full slab
 * listed again. That is slower, but every vacant piece can be found. */
extern atomic_bool slabs_are_scarce;

extern uint8_t classes[MAX_PIECE / MIN_PIECE + 1]; /* by size in steps of 16 bytes */
extern uint16_t class_bytes[CLASSES];

static inline size_t class_of(size_t size) {
    return classes[(size + MIN_PIECE - 1) / MIN_PIECE];
}

/* Takes the lowest vacant piece of the cursor's word, which is `word` and not 0. Reuse in address
 * order keeps blocks that were allocated together close together. */
static inline void *take_piece(const Cursor *cursor, uint64_t word) {
    const uint32_t offset = (uint32_t)__builtin_ctzll(word) * cursor->piece_bytes;
    char *const piece = cursor->start + offset;
    POKE(*cursor->word, word & (word - 1));
    return piece;
}

/* Returns the number of the piece that starts at `address`, or at least piece_count if none does.
 * Multiplying by the inverse and rotating divides any multiple of piece_bytes exactly. No two
 * offsets give the same result, so all other offsets come out too large. */
static inline size_t piece_at(const Run *slab, const void *address) {
    const uint64_t product = ((uintptr_t)address - (uintptr_t)slab->start) * slab->inverse;
    return product >> slab->shift | product << (-slab->shift & (WORD - 1));
}

/* A spare is a run that has been freed, and waits for its heap's next request of that size. */
static inline void spare_push(Heap *heap, Run *run) {
    run->next = heap->spares[run->size_class];
    heap->spares[run->size_class] = run;
    heap->spare_pages += run->pages;
    run->zeroed = false;
}

static inline Run *spare_pop(Heap *heap, size_t size_class) {
    Run *const run = heap->spares[size_class];
    if (run != NULL) {
        heap->spares[size_class] = run->next;
        heap->spare_pages -= run->pages;
    }
    return run;
}

void classes_start(void);     /* call it once, before the others */
void slabs_clear(Heap *heap); /* sets a heap up with no slabs and no spares */

/* Moves the cursor on to a word with a vacant piece. If false, it must go on to another slab. */
bool cursor_next_word(Cursor *cursor);

/* The pages to ask for a class's next slab. `last_bytes` is its last slab's size, or 0. */
Demand slab_demand(size_t size_class, size_t last_bytes);

/* Moves the cursor to a listed or spare slab. If there is none, it is left without a slab. */
bool cursor_next_slab(Heap *heap, size_t size_class);

/* Makes a listed slab of a run that has just been lent, and whose pages are in the directory. */
void slab_make(Heap *heap, size_t size_class, Run *run);

/* For a slab whose countdown has run out: lists a full one, and makes an empty one spare. */
void slab_review(Heap *heap, Run *slab);

/* Leaves every class without a current slab, and applies slabs_are_scarce to the full ones. */
void slabs_retire(Heap *heap);

/* Under the lock: moves a slab that has a live piece from its heap to another. */
void slab_transfer(Heap *heap, Run *slab);

/* Gives back the pages of listed slabs that have no live piece. Returns whether there were any. */
bool slabs_trim(const Heap *heap);

/* The bytes that no live piece uses, in a heap's current, listed and full slabs. */
size_t slabs_unused_bytes(const Heap *heap);

#endif
