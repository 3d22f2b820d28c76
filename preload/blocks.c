#include "preload/blocks.h"

#include "preload/mail.h"
#include "preload/misuse.h"
#include "preload/supply.h"

#include <errno.h>
#include <string.h>

enum {
    CHEAP_TO_ZERO = 1024, /* asking whether so few bytes are zero would cost as much */
    AMPLE_DIVISOR = 4     /* a growing block grows by at least this share, so that it seldom moves */
};

/* No mapping can be so long, and sums of such lengths cannot overflow. */
static const size_t impossible_size = (size_t)1 << 60;

/* ---- Allocating ----------------------------------------------------------------------------- */

static void *no_memory(void) {
    errno = ENOMEM;
    return NULL;
}

/* With `clear`, all its usable bytes are zero. */
static inline void *new_piece(size_t size, bool clear) {
    Heap *const heap = heap_open(true);
    Cursor *const cursor = cursor_for(heap, size);
    if (!cursor_next_word(cursor) && !supply_piece(heap, cursor)) {
        heap_close(heap);
        return no_memory();
    }
    void *const piece = take_piece(cursor, PEEK(*cursor->word));
    const size_t dirty_bytes = clear && !cursor_gave_zeros(cursor) ? cursor->piece_bytes : 0;
    heap_close(heap);
    return dirty_bytes == 0 ? piece : memset(piece, 0, dirty_bytes);
}

/* A block that may become a spare has the shortest length of a bin, so that it suits the next. */
static inline size_t pages_for(size_t size) {
    const size_t pages = round_up(size + (size == 0), system_page_bytes()) / PAGE_BYTES;
    return pages > MAX_SPARE_PAGES ? pages : round_up(pages, (size_t)1 << bin_shift(pages));
}

static inline void *new_large_block(size_t alignment, size_t size, bool clear) {
    if (RARELY(size >= impossible_size || alignment >= impossible_size)) {
        return no_memory();
    }
    const size_t pages = pages_for(size);
    Heap *const heap = heap_open(true);
    Run *run = pages > MAX_SPARE_PAGES ? NULL : heap->spares[CLASSES + bin_of(pages)];
    run = run != NULL && ((uintptr_t)run->start & (alignment - 1)) == 0
              ? spare_pop(heap, CLASSES + bin_of(pages))
              : supply_run(heap, (Demand){pages, alignment, false});
    heap_close(heap);
    if (RARELY(run == NULL)) {
        return no_memory();
    }
    POKE(run->maker, heap);
    run->asked_bytes = size;
    return clear && !run->zeroed ? memset(run->start, 0, bytes_of(run)) : run->start;
}

SLOW_PATH void *block_alloc_slowly(size_t size) {
    if (size <= MAX_PIECE) {
        return new_piece(size, false);
    }
    heap_leave(own_heap);
    return new_large_block(MIN_PIECE, size, false);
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
__attribute__((always_inline)) static inline Block inspect(const void *address) {
    Run *const run = directory_find(address);
    if (RARELY(run == NULL || (uintptr_t)address - (uintptr_t)run->start >= bytes_of(run))) {
        return (Block){.fault = MISUSE_FOREIGN};
    }
    if (run->limit == 0) {
        const bool live = run->start == address && PEEK(run->maker) != NULL;
        return (Block){run, NO_PIECE, live ? bytes_of(run) : 0, MISUSE_FOREIGN};
    }
    const size_t piece = piece_at(run, address);
    if (RARELY(piece == NO_PIECE)) {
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
    Heap *const heap = heap_open(false);
    if (PEEK(run->maker) == heap && run->pages <= MAX_SPARE_PAGES) {
        POKE(run->maker, NULL);
        spare_push(heap, CLASSES + bin_of(run->pages), run);
    } else if (atomic_exchange(&run->maker, NULL) != NULL) {
        heap_lock(heap);
        pool_give(run);
        heap_unlock(heap);
    } else {
        die("free", MISUSE_DOUBLE_FREE);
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
