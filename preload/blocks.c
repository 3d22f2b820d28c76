#include "preload/blocks.h"

#include "preload/directory.h"
#include "preload/mappings.h"
#include "preload/misuse.h"
#include "preload/segments.h"

#include <errno.h>
#include <string.h>

enum { CHEAP_TO_ZERO = 1024 }; /* asking whether so few bytes are zero would cost as much */

typedef struct Wish {
    size_t alignment, size;
    bool clear;
} Wish;

/* ---- Allocating ----------------------------------------------------------------------------- */

static void *new_piece(Heap *heap, size_t size) {
    Cursor *const cursor = cursor_for(heap, size);
    if (!cursor_next_word(cursor)) {
        heap_check_mail(heap);
        for (Pool pool; !cursor_next_word(cursor) && !cursor_next_slab(heap, cursor, &pool);) {
            if (!heap_make_room(heap, pool)) {
                return NULL;
            }
        }
    }
    return take_piece(cursor, PEEK(*cursor->word));
}

static size_t pages_for(size_t size) {
    return round_up(size + (size == 0), system_page_bytes()) / PAGE_BYTES;
}

static void *new_large_block(Heap *heap, Wish wish) {
    const size_t pages = pages_for(wish.size);
    size_t block_bytes = wish.alignment > MAX_PIECE ? wish.alignment : MAX_PIECE;
    while (block_bytes < pages * PAGE_BYTES) {
        block_bytes *= 2;
    }
    heap_check_mail(heap);
    char *start;
    while ((start = space_take(&heap->space, POOL_PLAIN, block_bytes, pages, wish.clear).start) ==
           NULL) {
        if (!heap_make_room(heap, POOL_PLAIN)) {
            return NULL;
        }
    }
    POKE(segment_around(start)->block_pages[page_in_segment(start)], (uint16_t)pages);
    return start;
}

static void *try_alloc(Wish wish) {
    if (wish.size > MAX_LARGE || wish.alignment > MAX_LARGE) {
        return mappings_alloc(wish.alignment, wish.size, wish.clear);
    }
    Heap *const heap = heap_open();
    if (heap == NULL) {
        return NULL;
    }
    /* The class of a multiple of the alignment is such a multiple too, so all its pieces align. */
    const size_t rounded = round_up(wish.size + (wish.size == 0), wish.alignment);
    void *const block =
        rounded <= MAX_PIECE ? new_piece(heap, rounded) : new_large_block(heap, wish);
    heap_close(heap);
    return block;
}

bool blocks_trim(void) {
    const bool any = heaps_trim();
    return mappings_shed(SIZE_MAX) || any;
}

/* What we keep for reuse may be just what stands in the way, under a limit on address space. */
SLOW_PATH static void *alloc_or_trim(Wish wish) {
    void *block = try_alloc(wish);
    if (block == NULL && wish.size <= PTRDIFF_MAX) {
        blocks_trim();
        block = try_alloc(wish);
    }
    if (block == NULL) {
        errno = ENOMEM;
    }
    return block;
}

SLOW_PATH void *block_alloc_slowly(size_t size) {
    Cursor *const cursor =
        own_heap != NULL && size <= MAX_PIECE ? cursor_for(own_heap, size) : NULL;
    if (cursor != NULL && cursor_next_word(cursor)) {
        return take_piece(cursor, PEEK(*cursor->word));
    }
    return alloc_or_trim((Wish){MIN_PIECE, size, false});
}

void *block_alloc_aligned(size_t alignment, size_t size) {
    if (size <= MAX_PIECE && alignment <= MAX_PIECE) {
        return block_alloc(round_up(size + (size == 0), alignment));
    }
    return alloc_or_trim((Wish){alignment, size, false});
}

void *block_alloc_zeroed(size_t size) {
    if (RARELY(size > MAX_PIECE)) {
        return alloc_or_trim((Wish){MIN_PIECE, size, true});
    }
    void *const block = block_alloc(size);
    if (RARELY(block == NULL || (size > CHEAP_TO_ZERO && own_heap != NULL &&
                                 cursor_gave_zeros(cursor_for(own_heap, size))))) {
        return block;
    }
    return memset(block, 0, size);
}

/* ---- What a pointer is ---------------------------------------------------------------------- */

typedef struct Block {
    Segment *segment;  /* NULL for a mapping */
    Slab *slab;        /* NULL unless it is a piece */
    size_t index;      /* of the piece; or of its first page, from where a slab would start */
    size_t size;       /* 0 unless it is live... */
    BuddyStatus fault; /* ...and then what it is instead */
} Block;

__attribute__((always_inline)) static inline Block inspect(const void *address) {
    Block block = {.segment = segment_around(address), .fault = BUDDY_FOREIGN_POINTER};
    if (block.segment == NULL) {
        block.size = mappings_usable_size(address);
        return block;
    }
    Slab *const slab = &block.segment->slabs[slab_in_segment(address)];
    if (slab->limit != 0) {
        block.slab = slab;
        block.index = piece_at(slab, address);
        block.fault = block.index == NO_PIECE ? BUDDY_INTERIOR_POINTER : BUDDY_DOUBLE_FREE;
        if (block.index != NO_PIECE &&
            (PEEK(slab->vacant[block.index / WORD]) & bit_at(block.index)) == 0) {
            block.size = slab->piece_bytes;
        }
    } else if ((uintptr_t)address % PAGE_BYTES == 0) {
        block.index = page_in_segment(address) % SLAB_PAGES;
        block.size =
            (size_t)PEEK(block.segment->block_pages[page_in_segment(address)]) * PAGE_BYTES;
    }
    return block;
}

/* As inspect, and a block that has been handed back is not live either. */
static inline Block inspect_fully(const void *address) {
    Block block = inspect(address);
    if (block.size != 0 && block.segment != NULL &&
        is_handed_back(block.segment, slab_in_segment(address), block.index)) {
        block.size = 0;
        block.fault = BUDDY_DOUBLE_FREE;
    }
    return block;
}

size_t block_usable_size(const void *block) {
    return inspect_fully(block).size;
}

static bool is_own(const Block *block) {
    return block->segment != NULL && PEEK(block->segment->heap) == own_heap;
}

/* ---- Freeing and resizing ------------------------------------------------------------------- */

SLOW_PATH void block_review_slab(Heap *heap, Slab *slab) {
    slab_review(heap, slab);
    if (slab->limit == 0) {
        space_settle(&heap->space);
    }
}

static void free_own(Heap *heap, const Block *block, void *address) {
    Slab *const slab = block->slab;
    if (slab == NULL) {
        POKE(block->segment->block_pages[page_in_segment(address)], 0);
        space_give(&heap->space, block->segment, address, block->size / PAGE_BYTES);
        space_settle(&heap->space);
        return;
    }
    const size_t word_index = block->index / WORD;
    *known_slab(heap, address) = slab;
    vacate_pieces(slab, word_index, PEEK(slab->vacant[word_index]) | bit_at(block->index), 1);
    if (slab->countdown == 0) {
        block_review_slab(heap, slab);
    }
}

SLOW_PATH void block_free_slowly(void *block) {
    if (block == NULL) {
        return;
    }
    const Block found = inspect(block);
    if (found.size == 0) {
        die("free", found.fault);
    }
    bool was_live = true;
    if (found.segment == NULL) {
        was_live = mappings_free(block);
    } else if (!is_own(&found)) {
        was_live = heap_hand_back(found.segment, slab_in_segment(block), found.index);
    } else if ((was_live = !is_handed_back(found.segment, slab_in_segment(block), found.index))) {
        free_own(own_heap, &found, block);
    }
    if (!was_live) {
        die("free", BUDDY_DOUBLE_FREE);
    }
}

/* Resizes a block without copying it, or returns NULL. */
static void *resize_pages(const Block *block, void *address, size_t size) {
    if (block->segment == NULL) {
        return size > MAX_LARGE ? mappings_resize(address, size) : NULL;
    }
    if (block->slab != NULL || size < block->size || size > MAX_LARGE || !is_own(block) ||
        !space_extend(&own_heap->space, block->segment, address, block->size / PAGE_BYTES,
                      pages_for(size))) {
        return NULL;
    }
    POKE(block->segment->block_pages[page_in_segment(address)], (uint16_t)pages_for(size));
    return address;
}

void *block_resize(void *block, size_t size) {
    const Block old = inspect_fully(block);
    if (old.size == 0) {
        die("realloc", old.fault);
    }
    if (size <= old.size && (size >= old.size / 2 || old.size == MIN_PIECE)) {
        return block;
    }
    void *moved = old.slab != NULL ? NULL : resize_pages(&old, block, size);
    if (moved == NULL && old.segment == NULL && size <= PTRDIFF_MAX && size > old.size &&
        blocks_trim()) {
        moved = mappings_resize(block, size); /* which needs less address space than a copy */
    }
    if (moved != NULL) {
        return moved;
    }
    if ((moved = block_alloc(size)) == NULL) {
        return size <= old.size ? block : NULL;
    }
    /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): NULL lies in no segment */
    memcpy(moved, block, smaller_of(size, old.size));
    block_free(block);
    return moved;
}
