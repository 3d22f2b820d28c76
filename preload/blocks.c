#include "preload/blocks.h"

#include "preload/mail.h"
#include "preload/misuse.h"
#include "preload/supply.h"

#include <errno.h>
#include <string.h>

enum {
    CHEAP_TO_ZERO = 1024, /* asking whether so few bytes are zero would cost as much */
    AMPLE_DIVISOR = 4 /* a growing block grows by at least this share, so that it seldom moves */
};

/* No mapping can be so long, and sums of such lengths cannot overflow. */
static const size_t impossible_size = (size_t)1 << 60;

/* ---- Allocating ----------------------------------------------------------------------------- */

static void *no_memory(void) {
    errno = ENOMEM;
    return NULL;
}

/* With `clear`, all its usable bytes are zero. */
SLOW_PATH static void *new_piece(size_t size, bool clear) {
    Heap *const heap = heap_open(true);
    const size_t size_class = class_of(size);
    Cursor *const cursor = &heap->cursors[size_class];
    if (!cursor_next_word(cursor) && !supply_piece(heap, size_class)) {
        heap_close(heap);
        return no_memory();
    }
    void *const piece = take_piece(cursor, PEEK(*cursor->word));
    const bool must_clear = clear && !slab_has_only_zeros(cursor->slab);
    heap_close(heap);
    return must_clear ? memset(piece, 0, class_bytes[size_class]) : piece;
}

/* A block that may become a spare has the shortest length of a bin, so that it suits the next. */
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
    Run *run = size_class == NO_CLASS ? NULL : heap->spares[size_class];
    run = run != NULL && ((uintptr_t)run->start & (alignment - 1)) == 0
              ? spare_pop(heap, size_class)
              : supply_run(heap, (Demand){pages, alignment, false});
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

/* The class of a multiple of the alignment is such a multiple too, so all its pieces align. */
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
    size_t piece; /* NO_PIECE for a large block */
    size_t size;  /* 0 unless it is live... */
    Misuse fault; /* ...and then what it is instead */
} Block;

/* A piece that has been handed back still counts as live here. */
FAST_PATH Block inspect(const void *address) {
    Run *const run = directory_find(address);
    if (RARELY(run == NULL || (uintptr_t)address - (uintptr_t)run->start >= bytes_of(run))) {
        return (Block){.fault = MISUSE_FOREIGN};
    }
    if (run->piece_count == 0) {
        const bool live = run->start == address && PEEK(run->maker) != NULL;
        return (Block){run, NO_PIECE, live ? bytes_of(run) : 0, MISUSE_FOREIGN};
    }
    const size_t piece = piece_at(run, address);
    if (RARELY(piece >= run->piece_count)) {
        return (Block){.fault = MISUSE_INTERIOR};
    }
    const bool live = (PEEK(run->vacant[piece / WORD]) & bit_at(piece)) == 0;
    return (Block){run, piece, live ? run->piece_bytes : 0, MISUSE_DOUBLE_FREE};
}

static inline Block inspect_fully(const void *address) {
    Block block = inspect(address);
    if (block.size != 0 && block.piece != NO_PIECE && is_handed_back(block.run, block.piece)) {
        block.size = 0;
    }
    return block;
}

size_t block_usable_size(const void *block) {
    return inspect_fully(block).size;
}

/* ---- Freeing -------------------------------------------------------------------------------- */

SLOW_PATH void block_review_and_close(Heap *heap, Run *slab) {
    slab_review(heap, slab);
    heap_close(heap);
}

/* Another thread's block goes to the pool, where that thread will look for its next one. */
static void free_large_block(Run *run) {
    const Heap *const maker = atomic_exchange(&run->maker, NULL);
    if (maker == NULL) {
        die("free", MISUSE_DOUBLE_FREE);
    }
    Heap *const heap = heap_open(false);
    if (maker == heap && run->size_class != NO_CLASS) {
        spare_push(heap, run);
    } else {
        heap_lock(heap);
        pool_give(run);
        heap_unlock(heap);
    }
    heap_close(heap);
}

/* Frees a piece if its slab is the thread's, or is common and becomes the thread's. */
SLOW_PATH static bool free_in_own_heap(Run *slab, size_t piece) {
    Heap *const heap = heap_open(false);
    if (slab->owner != heap) {
        heap_lock(heap);
        if (slab->owner == common_heap) {
            slab_transfer(heap, slab);
        }
        heap_unlock(heap);
    }
    const bool own = slab->owner == heap;
    if (own) {
        POKE(*directory_guess(slab->start + piece * slab->piece_bytes), slab);
        if (is_handed_back(slab, piece)) {
            die("free", MISUSE_DOUBLE_FREE);
        }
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
    if (found.piece == NO_PIECE) {
        free_large_block(found.run);
        return;
    }
    Heap *const owner = found.run->owner;
    if ((owner == own_heap || owner == common_heap) && free_in_own_heap(found.run, found.piece)) {
        return;
    }
    if (!mail_send(found.run, found.piece)) {
        die("free", MISUSE_DOUBLE_FREE);
    }
    heap_note_mail(owner, found.size);
}

/* It is quick for a large block that becomes a spare. */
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

/* What to ask for when a large block must grow to `size`. Room to spare makes no giant of it. */
static size_t ample_size(size_t old_size, size_t size) {
    const size_t giant = (size_t)MAX_KEPT_PAGES * PAGE_BYTES;
    const size_t ample = old_size + old_size / AMPLE_DIVISOR;
    return larger_of(size, size <= giant ? smaller_of(ample, giant) : ample);
}

static void *move(void *block, size_t old_size, size_t size) {
    void *const moved = block_alloc(size);
    if (moved != NULL) {
        /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): NULL lies in no run */
        memcpy(moved, block, smaller_of(size, old_size));
        block_free(block);
    }
    return moved;
}

static void *resize_run(Run *run, size_t size) {
    Heap *const heap = heap_open(true);
    const bool done = supply_resize(heap, run, pages_for(size));
    heap_close(heap);
    run->size_class =
        (uint8_t)(run->pages == pages_for(bytes_of(run)) ? large_class(run->pages) : NO_CLASS);
    return done ? run->start : move(run->start, bytes_of(run), size);
}

/* Less than an eighth is not worth cutting off. */
SLOW_PATH static void *resize_large_block(Run *run, size_t size) {
    const size_t old_size = bytes_of(run);
    void *block = run->start;
    if (size >= impossible_size) {
        return no_memory();
    }
    if (size > old_size) {
        const int saved_errno = errno;
        const size_t ample = ample_size(old_size, size);
        if ((block = resize_run(run, ample)) == NULL && ample != size) {
            errno = saved_errno;
            block = resize_run(run, size);
        }
    } else if (size < run->asked_bytes && old_size - size > smaller_of(old_size / 8, 1 << 20)) {
        block = resize_run(run, size);
    }
    if (block != NULL) {
        directory_find(block)->asked_bytes = size;
    }
    return block;
}

void *block_resize(void *block, size_t size) {
    const Block old = inspect_fully(block);
    if (old.size == 0) {
        die("realloc", old.fault);
    }
    if (old.piece == NO_PIECE && size > MAX_PIECE) {
        if (size > old.size || size < old.run->asked_bytes) {
            return resize_large_block(old.run, size);
        }
        old.run->asked_bytes = size;
        return block;
    }
    if (size <= old.size && (size >= old.size / 2 || old.size == MIN_PIECE)) {
        return block;
    }
    void *const moved = move(block, old.size, size);
    return moved == NULL && size <= old.size ? block : moved;
}
