#include "preload/blocks.h"

#include <errno.h>
#include <string.h>

enum {
    CHEAP_TO_ZERO = 1024, /* up to this size, memset is as fast as checking for fresh pages */
    AMPLE_DIVISOR = 4     /* a large block grows by 1/4 at least, so that it seldom moves */
};

/* No mapping can be so long, and sums of such lengths cannot overflow. */
static const size_t impossible_size = (size_t)1 << 60;

/* ---- Allocating ----------------------------------------------------------------------------- */

static void *no_memory(void) {
    errno = ENOMEM;
    return NULL;
}

/* Under the lock: points a class's cursor at a slab of `heap`, or else of the common heap. */
static bool take_listed_slab(Heap *heap, size_t size_class) {
    if (heap->rings[size_class] == NULL && common_heap.rings[size_class] != NULL) {
        slab_transfer(heap, common_heap.rings[size_class]);
    }
    return cursor_next_slab(heap, size_class);
}

static bool take_new_slab(Heap *heap, size_t size_class, size_t last_bytes) {
    Run *const run =
        heap_take_run(heap, slab_demand(size_class, heaps_are_near_the_limit() ? 0 : last_bytes));
    if (run != NULL) {
        slab_make(heap, size_class, run);
    }
    return take_listed_slab(heap, size_class);
}

/* Returns a cursor that has a vacant piece, or NULL. If memory has run out, it tries the shortest
 * possible slab, and then the slabs of larger classes. */
static Cursor *refill(Heap *heap, size_t size_class) {
    const Run *const last_slab = heap->cursors[size_class].slab;
    const size_t last_bytes = last_slab == NULL ? 0 : bytes_of(last_slab);
    remote_collect(heap);
    if (cursor_next_slab(heap, size_class)) {
        return &heap->cursors[size_class];
    }
    heap_lock(heap);
    heaps_gather_after_refusal(heap);
    bool found = take_listed_slab(heap, size_class) ||
                 take_new_slab(heap, size_class, last_bytes) ||
                 (last_bytes != 0 && take_new_slab(heap, size_class, 0));
    while (!found && ++size_class < CLASSES) {
        found = take_listed_slab(heap, size_class);
    }
    heap_unlock(heap);
    return found ? &heap->cursors[size_class] : NULL;
}

/* Allocates a piece of a slab. With `clear`, the whole piece is zeroed. */
SLOW_PATH static void *new_piece(size_t size, bool clear) {
    Heap *const heap = heap_open(true);
    Cursor *cursor = &heap->cursors[class_of(size)];
    if (!cursor_next_word(cursor) && (cursor = refill(heap, class_of(size))) == NULL) {
        heap_close(heap);
        return no_memory();
    }
    ASSERT(cursor->slab != NULL && PEEK(*cursor->word) != 0);
    void *const piece = take_piece(cursor, PEEK(*cursor->word));
    const bool must_clear = clear && !(cursor->slab->zeroed && cursor->slab->countdown == ENDLESS);
    const size_t bytes = cursor->piece_bytes;
    heap_close(heap);
    return must_clear ? memset(piece, 0, bytes) : piece;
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

static inline void *hand_out(Heap *heap, Run *run) {
    POKE(run->maker, heap);
    run->asked_pages = run->pages;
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
    void *const block = hand_out(heap, run);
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
    return RARELY(run == NULL) ? new_large_block(MIN_PIECE, size, false) : hand_out(heap, run);
}

/* If a size is a multiple of the alignment, so is its class's size, and every piece is aligned. But
 * when memory has run out, the piece may be of another class. */
void *block_alloc_aligned(size_t alignment, size_t size) {
    if (size <= MAX_PIECE && alignment <= PAGE_BYTES) {
        void *const piece = block_alloc(round_up(size + (size == 0), alignment));
        if (((uintptr_t)piece & (alignment - 1)) == 0) {
            return piece;
        }
        block_free(piece);
    }
    return new_large_block(alignment, size, false);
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
    size_t size;       /* 0 if the pointer is not a live block */
    const char *fault; /* the error message for that case */
} Block;

FAST_PATH Block inspect(const void *address) {
    const char *foreign = "invalid pointer: pointer not from this allocator, or a double free";
    Run *const run = directory_find(address);
    if (RARELY(run == NULL || (uintptr_t)address - (uintptr_t)run->start >= bytes_of(run))) {
        return (Block){.fault = foreign};
    }
    if (run->piece_count == 0) {
        const bool live = run->start == address && PEEK(run->maker) != NULL;
        return (Block){run, NO_PIECE, live ? run->asked_pages * PAGE_BYTES : 0, foreign};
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

/* A thread keeps its own large block as a spare. Anything else goes to block_free_slowly. */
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

/* Under the lock. A long run that cannot grow where it lies is moved by the kernel, unless kept
 * pages can take it: copying to those is quicker than touching fresh ones. */
static void resize_run(Heap *heap, Run *run, size_t pages) {
    const bool giant = is_giant(larger_of(pages, run->pages));
    if ((giant || !pool_resize(run, pages)) && run->pages >= MAX_SPARE_PAGES &&
        (giant || runs_find(TIER_KEPT, pages, PAGE_BYTES) == NULL)) {
        heaps_make_way(heap, giant ? 0 : excess_of(pages, run->pages));
        pool_remap(run, pages);
    }
}

/* Resizes a large block to `asked` pages, without copying. If its run is too short, it grows to
 * `ample` pages. It shrinks only if that frees over an eighth of it, or a MiB. Returns false if the
 * block must be copied: it cannot grow, or is now too short to have a mapping to itself. */
static bool resize_without_copying(Run *run, size_t asked, size_t ample) {
    Heap *const heap = heap_open(true);
    heap_lock(heap);
    pool_withdraw_slack(run);
    const bool must_move =
        asked < SHORT_RUN_PAGES && run->pages >= MIB_PAGES && pool_may_be_ragged();
    if (asked > run->pages) {
        resize_run(heap, run, ample);
    } else if (!must_move && asked < run->asked_pages &&
               run->pages - asked > smaller_of(run->pages / 8, MIB_PAGES)) {
        resize_run(heap, run, asked);
    }
    const bool fits = asked <= run->pages && !must_move;
    run->asked_pages = fits ? asked : run->asked_pages;
    run->size_class = NO_CLASS; /* it goes to the pool when freed: malloc may never ask this size */
    pool_offer_slack(run);
    heap_unlock(heap);
    heap_close(heap);
    return fits;
}

/* Resizes a large block, and copies it if it must. Returns NULL if there is no memory. */
static void *resize_with_room(Run *run, size_t asked, size_t ample) {
    if (resize_without_copying(run, asked, ample)) {
        return run->start;
    }
    void *const moved = move(run->start, run->asked_pages * PAGE_BYTES, ample * PAGE_BYTES);
    if (moved != NULL && asked != ample) {
        Run *const longer = directory_find(moved);
        longer->asked_pages = asked;
        resize_without_copying(longer, asked, ample); /* which offers its slack to the pool */
    }
    return moved;
}

/* A block grows with room to spare, unless that would make it a giant. If that fails, all free
 * pages have been unmapped, so a second try with the plain size may succeed. */
SLOW_PATH static void *resize_large_block(Run *run, size_t size) {
    if (size >= impossible_size) {
        return no_memory();
    }
    const size_t asked = pages_for(size);
    if (asked == run->asked_pages) {
        return run->start;
    }
    if (asked < run->asked_pages) {
        void *const shrunk = resize_with_room(run, asked, asked);
        return shrunk != NULL ? shrunk : run->start;
    }
    const size_t roomy = run->asked_pages + run->asked_pages / AMPLE_DIVISOR;
    const size_t most = is_giant(asked) ? SIZE_MAX : MAX_POOLED_PAGES;
    const size_t ample = pages_for(larger_of(asked, smaller_of(roomy, most)) * PAGE_BYTES);
    void *const block = resize_with_room(run, asked, ample);
    return block != NULL ? block : resize_with_room(run, asked, asked);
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
