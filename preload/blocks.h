/* Allocating, freeing and resizing a block of any size. malloc.c gives these their public names.
 * The two inline functions are all that most calls run. */
#ifndef PRELOAD_BLOCKS_H
#define PRELOAD_BLOCKS_H

#include "preload/heaps.h"

/* These return NULL, with errno set, if there is no memory. `alignment` is a power of two. */
void *block_alloc_slowly(Heap *heap, size_t size); /* for the heap that the caller has entered */
void *block_alloc_aligned(size_t alignment, size_t size);
void *block_alloc_zeroed(size_t size);

/* For a size above 0. It aborts for a pointer that is not a live block, as block_free does. */
void *block_resize(void *block, size_t size);

void block_free_slowly(void *block);
void block_free_other(void *block, Run *guess, Heap *heap);
void block_review_and_close(Heap *heap, Run *slab);

size_t block_usable_size(const void *block); /* 0 for a pointer that is not a live block */

FAST_PATH void *block_alloc(size_t size) {
    Heap *const heap = own_heap;
    if (RARELY(size >= heap_enter(heap))) {
        return block_alloc_slowly(heap, size);
    }
    const Cursor *const cursor = &heap->cursors[class_of(size)];
    const uint64_t word = PEEK(*cursor->word);
    if (RARELY(word == 0)) {
        return block_alloc_slowly(heap, size);
    }
    void *const piece = take_piece(cursor, word);
    heap_leave(heap);
    return piece;
}

/* NULL is fine. Anything but a plainly live piece of the thread's own heap takes the slow path. */
FAST_PATH void block_free(void *block) {
    Heap *const heap = own_heap;
    Run *const slab = PEEK(*directory_guess(block));
    if (RARELY(slab == NULL || PEEK(slab->owner) != heap)) {
        block_free_other(block, slab, heap);
        return;
    }
    const bool open = heap_enter(heap) != 0;
    const size_t piece = piece_at(slab, block);
    uint64_t word;
    if (RARELY(!open || PEEK(slab->queued) || piece >= slab->piece_count ||
               ((word = PEEK(slab->vacant[piece / WORD])) >> piece % WORD & 1) != 0)) {
        heap_leave(heap);
        block_free_slowly(block);
        return;
    }
    POKE(slab->vacant[piece / WORD], word | bit_at(piece));
    if (RARELY(--slab->countdown == 0)) {
        block_review_and_close(heap, slab);
    } else {
        heap_leave(heap);
    }
}

#endif
