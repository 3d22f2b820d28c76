/* Allocating, freeing and resizing a block of any size. malloc.c gives these their public names. */
#ifndef PRELOAD_BLOCKS_H
#define PRELOAD_BLOCKS_H

#include "preload/heaps.h"
#include "preload/slabs.h"

/* These return NULL, with errno set, if there is no memory. `alignment` is a power of two. */
void *block_alloc_slowly(size_t size);
void *block_alloc_aligned(size_t alignment, size_t size);
void *block_alloc_zeroed(size_t size);

/* For a size above 0. It aborts for a pointer that is not a live block, as block_free does. */
void *block_resize(void *block, size_t size);

void block_free_slowly(void *block);
void block_review_slab(Heap *heap, Slab *slab);

/* 0 for a pointer that is not a live block. */
size_t block_usable_size(const void *block);

/* Gives back all the free memory that it can reach. Returns whether there was any. */
bool blocks_trim(void);

static inline void *block_alloc(size_t size) {
    Heap *const heap = own_heap;
    if (RARELY(size > MAX_PIECE || heap == NULL)) {
        return block_alloc_slowly(size);
    }
    const Cursor *const cursor = cursor_for(heap, size);
    const uint64_t word = PEEK(*cursor->word);
    return RARELY(word == 0) ? block_alloc_slowly(size) : take_piece(cursor, word);
}

/* NULL is fine. Anything but a plainly live piece of the thread's own heap takes the slow path. */
static inline void block_free(void *block) {
    Heap *const heap = own_heap;
    Slab *const slab = RARELY(heap == NULL) ? NULL : *known_slab(heap, block);
    const size_t piece = RARELY(slab == NULL) ? NO_PIECE : piece_at(slab, block);
    if (RARELY(piece == NO_PIECE || PEEK(slab->has_mail))) {
        block_free_slowly(block);
        return;
    }
    const uint64_t word = PEEK(slab->vacant[piece / WORD]);
    if (RARELY((word >> piece % WORD & 1) != 0)) {
        block_free_slowly(block);
        return;
    }
    vacate_pieces(slab, piece / WORD, word | bit_at(piece), 1);
    if (RARELY(slab->countdown == 0)) {
        block_review_slab(heap, slab);
    }
}

#endif
