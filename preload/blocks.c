#include "preload/blocks.h"

#include <errno.h>
#include <string.h>

enum {
    CHEAP_TO_ZERO = 1024, /* asking whether so few bytes are zero would cost as much */
    AMPLE_DIVISOR = 4     /* a block grows by at least this share, so that it seldom moves */
};

/* No mapping can be so long, and sums of such lengths cannot overflow. */
static const size_t impossible_size = (size_t)1 << 60;

/* ---- Allocating ----------------------------------------------------------------------------- */

static void *no_memory(void) {
    errno = ENOMEM;
    return NULL;
}

/* Gives a cursor a slab of its heap, or else a common one, or else a new one. */
static bool refill(Heap *heap, size_t size_class) {
    const Run *const last_slab = heap->cursors[size_class].slab;
    const size_t last_bytes = last_slab == NULL ? 0 : bytes_of(last_slab);
    remote_collect(heap);
    if (cursor_next_slab(heap, size_class)) {
        return true;
    }
    heap_lock(heap);
    Run *run = common_heap.rings[size_class];
    if (run != NULL) {
        slab_transfer(heap, run);
    } else if ((run = heap_take_run(heap, slab_demand(size_class, last_bytes))) != NULL) {
        slab_make(heap, size_class, run);
    }
    const bool found = cursor_next_slab(heap, size_class);
    heap_unlock(heap);
    return found;
}

/* With `clear`, all its usable bytes are zero. */
SLOW_PATH static void *new_piece(size_t size, bool clear) {
    Heap *const heap = heap_open(true);
    const size_t size_class = class_of(size);
    Cursor *const cursor = &heap->cursors[size_class];
    if (!cursor_next_word(cursor) && !refill(heap, size_class)) {
        heap_close(heap);
        return no_memory();
    }
    ASSERT(cursor->slab != NULL && PEEK(*cursor->word) != 0);
    void *const piece = take_piece(cursor, PEEK(*cursor->word));
    const bool must_clear = clear && !(cursor->slab->zeroed && cursor->slab->countdown == ENDLESS);
    heap_close(heap);
    return must_clear ? memset(piece, 0, class_bytes[size_class]) : piece;
}

/* A block that may become a spare is rounded up to a bin's length, so that it can later serve any
 * request of its class. */
static inline size_t pages_for(size_t size) {
    const size_t pages = round_up(size + (size == 0), system_page_bytes()) / PAGE_BYTES;
    return pages > MAX_SPARE_PAGES ? pages : round_up(pages, (size_t)1 << bin_shift(pages));
}

static inline size_t large_class(size_t pages) {
    return pages > MAX_SPARE_PAGES ? NO_CLASS : CLASSES + bin_of(pages - 1) + 1;
}

static inline void *hand_out(Heap *heap, Run *run, size_t size) {
    POKE(run->maker, heap);
    run->asked_bytes = size;
    return run->start;
}

SLOW_PATH static void *new_large_block(size_t alignment, size_t size, bool clear) {
    if (size >= impossible_size || alignment >= impossible_size) {
        return no_memory();
    }
    const size_t pages = pages_for(size);
    const size_t size_class = large_class(pages);
    Heap *const heap = heap_open(true);
    Run *run =
        size_class == NO_CLASS || alignment > PAGE_BYTES ? NULL : spare_pop(heap, size_class);
    if (run == NULL) {
        remote_collect(heap);
        heap_lock(heap);
        run = heap_take_run(heap, (Demand){pages, alignment, false});
        heap_unlock(heap);
    }
    heap_close(heap);
    if (run == NULL) {
        return no_memory();
    }
    run->size_class = (uint8_t)size_class;
    void *const block = hand_out(heap, run, size);
    return clear && !run->zeroed ? memset(block, 0, bytes_of(run)) : block;
}

SLOW_PATH void *block_alloc_slowly(Heap *heap, size_t size) {
    if (size <= MAX_PIECE) {
        return new_piece(size, false);
    }
    const bool may_be_spare = size <= (size_t)MAX_SPARE_PAGES * PAGE_BYTES && heap_enter(heap) != 0;
    Run *const run =
        may_be_spare ? spare_pop(heap, large_class(round_up(size, PAGE_BYTES) / PAGE_BYTES)) : NULL;
    heap_leave(heap);
    return RARELY(run == NULL) ? new_large_block(MIN_PIECE, size, false)
                               : hand_out(heap, run, size);
}

/* If a size is a multiple of the alignment, so is its class's size, and every piece is aligned. */
void *block_alloc_aligned(size_t alignment, size_t size) {
    return size <= MAX_PIECE && alignment <= PAGE_BYTES
               ? block_alloc(round_up(size + (size == 0), alignment))
               : new_large_block(alignment, size, false);
}

void *block_alloc_zeroed(size_t size) {
    if (RARELY(size > CHEAP_TO_ZERO)) {
        return size > MAX_PIECE ? new_large_block(MIN_PIECE, size, true) : new_piece(size, true);
    }
    void *const block = block_alloc(size);
    return RARELY(block == NULL) ? NULL : memset(block, 0, class_bytes[class_of(size)]);
}

/* ---- What a pointer is ---------------------------------------------------------------------- */

typedef struct Block {
    Run *run;
    size_t piece;      /* NO_PIECE for a large block */
    size_t size;       /* 0 unless it is live... */
    const char *fault; /* ...and then what it is instead */
} Block;

FAST_PATH Block inspect(const void *address) {
    const char *foreign = "invalid pointer: pointer not from this allocator, or a double free";
    Run *const run = directory_find(address);
    if (RARELY(run == NULL || (uintptr_t)address - (uintptr_t)run->start >= bytes_of(run))) {
        return (Block){.fault = foreign};
    }
    if (run->piece_count == 0) {
        const bool live = run->start == address && PEEK(run->maker) != NULL;
        return (Block){run, NO_PIECE, live ? bytes_of(run) : 0, foreign};
    }
    const size_t piece = piece_at(run, address);
    if (RARELY(piece >= run->piece_count)) {
        return (Block){.fault = "invalid pointer: pointer into the middle of a block"};
    }
    const uint64_t freed = PEEK(run->vacant[piece / WORD]) |
                           (PEEK(run->queued) ? PEEK(run->remote_frees[piece / WORD]) : 0);
    return (Block){run, piece, (freed & bit_at(piece)) == 0 ? run->piece_bytes : 0, "double free"};
}

size_t block_usable_size(const void *block) {
    return inspect(block).size;
}

/* ---- Freeing -------------------------------------------------------------------------------- */

SLOW_PATH void block_review_and_close(Heap *heap, Run *slab) {
    slab_review(heap, slab);
    heap_close(heap);
}

static void free_large_block(Run *run) {
    if (atomic_exchange(&run->maker, NULL) == NULL) {
        die("free", "double free");
    }
    Heap *const heap = heap_open(false);
    heap_lock(heap);
    pool_give(run);
    heap_unlock(heap);
    heap_close(heap);
}

/* Frees a piece if its slab is the thread's, or is common and becomes the thread's. */
SLOW_PATH static bool free_in_own_heap(Run *slab, size_t piece) {
    Heap *const heap = heap_open(false);
    if (slab->owner != heap) {
        heap_lock(heap);
        if (heap_has(&common_heap, slab)) {
            slab_transfer(heap, slab);
        }
        heap_unlock(heap);
    }
    const bool own = heap_has(heap, slab);
    if (own) {
        POKE(*directory_guess(slab->start + piece * slab->piece_bytes), slab);
        POKE(slab->vacant[piece / WORD], PEEK(slab->vacant[piece / WORD]) | bit_at(piece));
        if (--slab->countdown == 0) {
            slab_review(heap, slab);
        }
    }
    heap_close(heap);
    return own;
}

SLOW_PATH void block_free_slowly(void *block) {
    if (block == NULL) {
        return;
    }
    const Block found = inspect(block);
    if (found.size == 0) {
        die("free", found.fault);
    }
    Heap *const owner = found.run->owner;
    if (found.piece == NO_PIECE) {
        free_large_block(found.run);
    } else if ((owner != own_heap && owner != &common_heap) ||
               !free_in_own_heap(found.run, found.piece)) {
        remote_free(found.run, found.piece);
        heap_count_remote_free(owner, found.size);
    }
}

/* A large block becomes a spare of the thread that made it. Another's goes to the pool. */
SLOW_PATH void block_free_other(void *block, Run *guess, Heap *heap) {
    if (guess != NULL && PEEK(guess->maker) == heap && guess->start == block &&
        guess->size_class != NO_CLASS && heap_enter(heap) != 0) {
        POKE(guess->maker, NULL);
        spare_push(heap, guess);
        heap_close(heap);
    } else {
        block_free_slowly(block);
    }
}

/* ---- Resizing ------------------------------------------------------------------------------- */

static void *move(void *block, size_t old_size, size_t size) {
    void *const moved = block_alloc(size);
    if (moved != NULL) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): NULL lies in no run */
        memcpy(moved, block, smaller_of(size, old_size));
        block_free(block);
    }
    return moved;
}

/* A long run that cannot grow where it lies is moved by the kernel, unless kept pages can take it:
 * copying to those is quicker than touching fresh ones. Returns NULL if there is no memory. */
static void *resize_run(Run *run, size_t size) {
    const size_t pages = pages_for(size);
    Heap *const heap = heap_open(true);
    heap_lock(heap);
    const bool giant = is_giant(larger_of(pages, run->pages));
    if ((giant || !pool_resize(run, pages)) && run->pages >= MAX_SPARE_PAGES &&
        (giant || runs_find(TIER_KEPT, pages, PAGE_BYTES) == NULL)) {
        heaps_make_way(heap, giant ? 0 : excess_of(pages, run->pages));
        pool_remap(run, pages);
    }
    heap_unlock(heap);
    heap_close(heap);
    if (pages > run->pages) {
        return move(run->start, bytes_of(run), size);
    }
    run->size_class = NO_CLASS; /* it goes to the pool when freed: malloc may never ask this size */
    return run->start;
}

/* A block grows with room to spare, unless that would make it a giant. If that fails, all free
 * pages have been unmapped, so a second try with the plain size may succeed. A block shrinks only
 * if more than an eighth of it, or a MiB, is cut off. */
SLOW_PATH static void *resize_large_block(Run *run, size_t size) {
    const size_t old_size = bytes_of(run);
    const size_t giant = (size_t)MAX_POOLED_PAGES * PAGE_BYTES;
    const size_t ample =
        smaller_of(old_size + old_size / AMPLE_DIVISOR, size <= giant ? giant : SIZE_MAX);
    void *block = run->start;
    if (size >= impossible_size) {
        return no_memory();
    }
    if (size > old_size) {
        block = resize_run(run, larger_of(size, ample));
        block = block != NULL ? block : resize_run(run, size);
    } else if (size < run->asked_bytes && old_size - size > smaller_of(old_size / 8, 1 << 20)) {
        block = resize_run(run, size);
    }
    if (block != NULL) {
        directory_find(block)->asked_bytes = size;
    }
    return block;
}

void *block_resize(void *block, size_t size) {
    const Block old = inspect(block);
    if (old.size == 0) {
        die("realloc", old.fault);
    }
    if (old.piece == NO_PIECE && size > MAX_PIECE) {
        return resize_large_block(old.run, size);
    }
    if (size <= old.size && (size >= old.size / 2 || old.size == MIN_PIECE)) {
        return block;
    }
    void *const moved = move(block, old.size, size);
    return moved == NULL && size <= old.size ? block : moved;
}
