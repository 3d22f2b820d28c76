/* The buddy allocator. BuddyAllocator.h says what each function does; this file says how.
 *
 * A block of order k has 2^k bytes, and is named by its offset in the arena. The table has one tag
 * per basic block: the state and order of the block that starts there, or 0 inside a block.
 *
 * Each order has two lists, both linked through the blocks themselves:
 *   - the free list: fully merged blocks, doubly linked so that a buddy can be unlinked at once;
 *   - the deferred stack: freed blocks that wait, unmerged, for the next request of their size.
 * The fast paths only pop and push that stack. All else is in alloc_slow and free_slow.
 *
 * A long stream of allocations empties the stack, and one of frees fills it. Such a stream tends to
 * move through neighbouring blocks, so the slow paths work on a run of them: a range that is cut or
 * merged in one go, and that needs no links, so its memory is not touched.
 *
 * Links lie in freed memory, where a program may still write by mistake. So the table is the truth:
 * a link is followed only if it leads to a block with the tag of its list.
 */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl*): for madvise */
#endif
#include "BuddyAllocator.h"

#include <limits.h>

/* ---- The platform --------------------------------------------------------------------------- */

#if CHAR_BIT != 8 || UINTPTR_MAX < SIZE_MAX || UINTPTR_MAX > 0xffffffffffffffff ||                 \
    (SIZE_MAX != 0xffff && SIZE_MAX != 0xffffffff && SIZE_MAX != 0xffffffffffffffff)
#error "BuddyAllocator needs 8-bit bytes, sizes of 16, 32 or 64 bits, and pointers of up to 64"
#endif

#ifdef BUDDY_FREESTANDING
void *memset(void *destination, int byte, size_t size);
void *memcpy(void *destination, const void *source, size_t size);
#else
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#endif

#if defined(__linux__) && !defined(BUDDY_FREESTANDING)
#include <sys/mman.h>
#endif
#ifdef MADV_HUGEPAGE
#define ADVISE_HUGE_PAGES(start, size) ((void)madvise(start, size, MADV_HUGEPAGE))
#else
#define ADVISE_HUGE_PAGES(start, size) ((void)(start), (void)(size))
#endif

#ifndef BUDDY_ASSERT
#define BUDDY_ASSERT(condition) ((void)0)
#endif

enum { WORD_BITS = sizeof(size_t) * CHAR_BIT };

#ifdef __GNUC__
#define SLOW_PATH __attribute__((noinline))
#define MAY_ALIAS __attribute__((may_alias))
#define RARELY(condition) __builtin_expect((condition), 0)
static inline unsigned highest_bit(size_t word) {
    return (unsigned)__builtin_clzll(word) ^ 63U;
}
#else
#define SLOW_PATH
#define MAY_ALIAS
#define RARELY(condition) (condition)
static inline unsigned highest_bit(size_t word) {
    unsigned bit = 0;
    while (word >>= 1) {
        bit++;
    }
    return bit;
}
#endif

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define BUDDY_ASAN
#endif
#endif

/* Memory checkers: HIDE forbids access, EXPOSE allows it again to the bytes as they are, and
 * HAND_OUT allows it to bytes that count as uninitialised. */
#if defined(BUDDY_ASAN) || defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#define HIDE(start, size) __asan_poison_memory_region(start, size)
#define EXPOSE(start, size) __asan_unpoison_memory_region(start, size)
#define HAND_OUT(start, size) __asan_unpoison_memory_region(start, size)
#elif defined(BUDDY_VALGRIND)
#include <valgrind/memcheck.h>
#define HIDE(start, size) ((void)VALGRIND_MAKE_MEM_NOACCESS(start, size))
#define EXPOSE(start, size) ((void)VALGRIND_MAKE_MEM_DEFINED(start, size))
#define HAND_OUT(start, size) ((void)VALGRIND_MAKE_MEM_UNDEFINED(start, size))
#else
#define HIDE(start, size) ((void)0)
#define EXPOSE(start, size) ((void)0)
#define HAND_OUT(start, size) ((void)0)
#endif

/* ---- State ---------------------------------------------------------------------------------- */

enum {
    STATE_SHIFT = 6, /* a tag is state << 6 | order; a live block's tag is just its order */
    NO_BLOCK = 0,    /* no block has order 0, so this tag is free to mean "inside a block" */
    MAX_ORDER = WORD_BITS - 2, /* larger blocks would overflow ptrdiff_t */
    BATCH_LEVELS = 6,          /* log2(BUDDY_BATCH): a batch is a block cut into equal pieces */
    LARGE_HEAP =
        BUDDY_MAX_ALIGNMENT,         /* bytes in use, beside which a page for each size is little */
    PAGE_ORDER = 12,                 /* a large heap cuts small blocks a page at a time */
    TIGHT_BLOCKS = 32,               /* with room for fewer of a size, deferring causes refusals */
    TIGHT_SHARE = 16,                /* and so it does with less than 1/16 of the arena free */
    PAUSE_FREES = 1024,              /* enough to spread the cost of merging everything */
    GUARD_BYTES = sizeof(void *),    /* so that a short overrun of the arena misses the table */
    STATE_ALIGNMENT = sizeof(void *) /* no member of BuddyAllocator is wider */
};

typedef struct MAY_ALIAS Links {
    void *next;
    void *prev; /* free lists only */
} Links;

/* Deferred blocks of one order that lie side by side, and are on no stack. The table calls them
 * reserved, so that no link can lead to one. */
typedef struct Run {
    size_t start, end;
    unsigned order;
    unsigned cut_levels; /* the last cut for this order made up to 2^cut_levels pieces */
} Run;

typedef enum Source {
    FROM_SYSTEM, /* buddy_create */
    ONE_BUFFER,  /* buddy_init: this struct, the arena, GUARD_BYTES, and the table */
    TWO_BUFFERS  /* the table follows this struct, and the arena is elsewhere */
} Source;

struct BuddyAllocator {
    unsigned char *arena;
    uint8_t *tags;
    size_t tag_count, memory_size;
    size_t block_mask; /* the basic block size - 1 */
    unsigned min_order;
    Source source;
    size_t bytes_in_use, peak_bytes_in_use, reserved_bytes, refusals;
    size_t nonempty;     /* bit k is set when the free list of order k has a block */
    size_t skew;         /* offset + skew is congruent to the real address, modulo 2 MiB */
    size_t lead_bytes;   /* from the start of the buffer to the arena */
    size_t tag_capacity; /* how many tags a table that cannot move has room for */
    Run run;
    unsigned defer_limit;           /* 0 in eager mode, and during a pause */
    unsigned pause;                 /* the frees until deferring goes on; 0 if it is not paused */
    bool damaged;                   /* a bad link was cut */
    Links *deferred[WORD_BITS + 1]; /* by order, for any size that a request can round up to */
    size_t room[MAX_ORDER + 1];     /* how many more blocks each deferred stack may take */
    Links *free[MAX_ORDER + 1];
    size_t free_count[MAX_ORDER + 1];
};

/* ---- Orders, addresses and tags ------------------------------------------------------------- */

static inline size_t size_of(unsigned order) {
    return (size_t)1 << order;
}

static inline unsigned lowest_bit(size_t word) {
    return highest_bit(word & -word);
}

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline bool is_power_of_two(size_t value) {
    return value != 0 && (value & (value - 1)) == 0;
}

/* The order that holds `size` bytes in blocks larger than `mask`. It can exceed MAX_ORDER. */
static inline unsigned order_for(size_t size, size_t mask) {
    return highest_bit((size - (size != 0)) | mask) + 1;
}

/* The first order whose blocks are larger than the arena. */
static inline unsigned order_limit(const BuddyAllocator *self) {
    return highest_bit(self->memory_size) + 1;
}

static inline size_t offset_of(const BuddyAllocator *self, const void *address) {
    return (size_t)((uintptr_t)address - (uintptr_t)self->arena);
}

static inline Links *links_at(const BuddyAllocator *self, size_t offset) {
    return (Links *)(void *)(self->arena + offset);
}

/* This and the next wrap around to a huge offset when the answer lies before the arena. */
static inline size_t buddy_of(const BuddyAllocator *self, size_t offset, unsigned order) {
    return ((offset + self->skew) ^ size_of(order)) - self->skew;
}

static inline size_t align_down(const BuddyAllocator *self, size_t offset, unsigned order) {
    return ((offset + self->skew) & -size_of(order)) - self->skew;
}

static inline bool in_arena(const BuddyAllocator *self, size_t offset, size_t size) {
    return offset <= self->memory_size && size <= self->memory_size - offset;
}

static inline uint8_t make_tag(BuddyBlockState state, unsigned order) {
    return (uint8_t)((unsigned)state << STATE_SHIFT | order);
}

static inline unsigned tag_order(uint8_t tag) {
    return tag & ((1U << STATE_SHIFT) - 1);
}

static inline BuddyBlockState tag_state(uint8_t tag) {
    return (BuddyBlockState)(tag >> STATE_SHIFT);
}

/* A rotation, so that the low bits of a misaligned offset put it past the end of the table. */
static inline size_t tag_index(const BuddyAllocator *self, size_t offset) {
    return offset >> self->min_order | offset << (-self->min_order % WORD_BITS);
}

static inline uint8_t *tag_at(const BuddyAllocator *self, size_t offset) {
    return &self->tags[tag_index(self, offset)];
}

/* The tag for an offset that cannot be trusted: NO_BLOCK unless a block starts exactly there. */
static inline uint8_t checked_tag(const BuddyAllocator *self, size_t offset) {
    return RARELY(tag_index(self, offset) >= self->tag_count) ? NO_BLOCK : *tag_at(self, offset);
}

static inline bool is_live(uint8_t tag) {
    return tag - 1U < (1U << STATE_SHIFT) - 1; /* just an order, and not NO_BLOCK: one comparison */
}

static inline BuddyBlockState state_at(const BuddyAllocator *self, size_t offset) {
    const BuddyBlockState state = tag_state(*tag_at(self, offset));
    const bool in_run = offset - self->run.start < self->run.end - self->run.start;
    return state == BUDDY_BLOCK_RESERVED && in_run ? BUDDY_BLOCK_DEFERRED : state;
}

static inline size_t block_end(const BuddyAllocator *self, size_t offset) {
    return offset + size_of(tag_order(*tag_at(self, offset)));
}

/* The start of the block that holds the byte at `offset`. */
static size_t block_around(const BuddyAllocator *self, size_t offset) {
    for (unsigned order = self->min_order; checked_tag(self, offset) == NO_BLOCK; order++) {
        offset = align_down(self, offset, order);
    }
    return offset;
}

/* ---- The lists ------------------------------------------------------------------------------ */

/* Links lie in free memory, which a memory checker must see opened and closed around each use. */
static inline Links *load_link(void *const *link) {
    EXPOSE(link, sizeof(void *));
    Links *const value = *link;
    HIDE(link, sizeof(void *));
    return value;
}

static inline void store_link(void **link, Links *value) {
    EXPOSE(link, sizeof(void *));
    *link = value;
    HIDE(link, sizeof(void *));
}

static inline bool leads_to(const BuddyAllocator *self, const Links *link, uint8_t tag) {
    return checked_tag(self, offset_of(self, link)) == tag;
}

/* Returns a link if it leads to a block with `tag`. Otherwise its list ends here. */
static inline Links *checked_link(BuddyAllocator *self, Links *link, uint8_t tag) {
    if (link != NULL && RARELY(!leads_to(self, link, tag))) {
        self->damaged = true;
        return NULL;
    }
    return link;
}

static inline void push_free(BuddyAllocator *self, size_t offset, unsigned order) {
    Links *const block = links_at(self, offset);
    Links *const head = self->free[order];
    store_link(&block->next, head);
    store_link(&block->prev, NULL);
    if (head != NULL) {
        store_link(&head->prev, block);
    }
    self->free[order] = block;
    self->free_count[order]++;
    self->nonempty |= size_of(order);
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_FREE, order);
}

static inline void unlink_free(BuddyAllocator *self, size_t offset, unsigned order) {
    const uint8_t tag = make_tag(BUDDY_BLOCK_FREE, order);
    BUDDY_ASSERT(*tag_at(self, offset) == tag);
    *tag_at(self, offset) = NO_BLOCK; /* first, so that a link to this block itself is bad */
    Links *const block = links_at(self, offset);
    Links *const next = checked_link(self, load_link(&block->next), tag);
    Links *const prev = checked_link(self, load_link(&block->prev), tag);
    if (next != NULL) {
        store_link(&next->prev, prev);
    }
    if (block == self->free[order]) {
        self->free[order] = next;
        self->nonempty &= ~((size_t)(next == NULL) << order);
    } else if (prev != NULL) {
        store_link(&prev->next, next);
    }
    self->free_count[order]--;
}

static inline void push_deferred(BuddyAllocator *self, size_t offset, unsigned order) {
    BUDDY_ASSERT(self->room[order] > 0);
    Links *const block = links_at(self, offset);
    uint8_t *const tag = tag_at(self, offset);
    store_link(&block->next, self->deferred[order]);
    self->deferred[order] = block;
    self->room[order]--;
    *tag = make_tag(BUDDY_BLOCK_DEFERRED, order);
}

static inline bool has_deferred(const BuddyAllocator *self, unsigned order) {
    return leads_to(self, self->deferred[order], make_tag(BUDDY_BLOCK_DEFERRED, order));
}

static inline size_t pop_deferred(BuddyAllocator *self, unsigned order) {
    Links *const block = self->deferred[order];
    self->deferred[order] = load_link(&block->next);
    self->room[order]++;
    return offset_of(self, block);
}

/* ---- Merging -------------------------------------------------------------------------------- */

static inline bool buddy_is_free(const BuddyAllocator *self, size_t offset, unsigned order) {
    const size_t buddy = buddy_of(self, offset, order);
    return buddy < self->memory_size && *tag_at(self, buddy) == make_tag(BUDDY_BLOCK_FREE, order);
}

/* Puts an untagged block on a free list, merged with its buddies as far up as they are free. */
static void merge_block(BuddyAllocator *self, size_t offset, unsigned order) {
    BUDDY_ASSERT(*tag_at(self, offset) == NO_BLOCK && align_down(self, offset, order) == offset);
    for (; buddy_is_free(self, offset, order); order++) {
        const size_t buddy = buddy_of(self, offset, order);
        unlink_free(self, buddy, order);
        offset = smaller(offset, buddy);
    }
    push_free(self, offset, order);
}

/* Lays an untagged range out as the fewest blocks, either free or reserved. */
static void lay_out(BuddyAllocator *self, size_t start, size_t end, BuddyBlockState state) {
    while (start < end) {
        /* The largest block that both fits the range and is aligned where it starts. */
        const unsigned order = lowest_bit((start + self->skew) | size_of(highest_bit(end - start)));
        if (state == BUDDY_BLOCK_FREE) {
            merge_block(self, start, order);
        } else {
            *tag_at(self, start) = make_tag(state, order);
            self->reserved_bytes += size_of(order);
        }
        start += size_of(order);
    }
}

static inline void tag_run(BuddyAllocator *self, Run run, uint8_t tag) {
    uint8_t *const tags = tag_at(self, run.start);
    const size_t count = (run.end - run.start) >> self->min_order;
    const size_t stride = size_of(run.order) >> self->min_order;
    for (size_t index = 0; index < count; index += stride) {
        tags[index] = tag;
    }
}

static inline void merge_run(BuddyAllocator *self) {
    const Run run = self->run;
    if (run.start != run.end) {
        self->run.end = run.start;
        tag_run(self, run, NO_BLOCK);
        lay_out(self, run.start, run.end, BUDDY_BLOCK_FREE);
    }
}

SLOW_PATH static void restart_run(BuddyAllocator *self, size_t offset, unsigned order) {
    merge_run(self);
    self->run = (Run){offset, offset + size_of(order), order, 0};
}

/* Adds a block to the run if it adjoins that, and otherwise starts a new run with it. */
static inline void join_run(BuddyAllocator *self, size_t offset, unsigned order) {
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_RESERVED, order);
    Run *const run = &self->run;
    const bool has_room = order == run->order && (run->end - run->start) >> order < BUDDY_BATCH;
    if (has_room && offset == run->end) {
        run->end += size_of(order);
    } else if (has_room && offset + size_of(order) == run->start) {
        run->start = offset;
    } else {
        restart_run(self, offset, order);
    }
}

/* Merges the run, and every deferred block of the orders whose bits are set. */
static void merge_orders(BuddyAllocator *self, size_t orders) {
    for (; orders != 0; orders &= orders - 1) {
        const unsigned order = lowest_bit(orders);
        while (has_deferred(self, order)) {
            join_run(self, pop_deferred(self, order), order);
        }
        self->damaged |= self->deferred[order] != NULL;
        self->deferred[order] = NULL;
    }
    merge_run(self);
}

void buddy_merge_deferred(BuddyAllocator *allocator) {
    if (allocator->defer_limit != 0) {
        merge_orders(allocator, size_of(order_limit(allocator)) - size_of(allocator->min_order));
    }
}

void buddy_set_merge_mode(BuddyAllocator *allocator, BuddyMergeMode mode) {
    buddy_merge_deferred(allocator);
    allocator->pause = 0;
    allocator->defer_limit = mode == BUDDY_MERGE_EAGER ? 0 : BUDDY_DEFER_LIMIT;
    for (unsigned order = 0; order <= MAX_ORDER; order++) {
        allocator->room[order] = allocator->defer_limit;
    }
}

/* ---- Ranges --------------------------------------------------------------------------------- */

/* Whether no block in the range is live or reserved. Sets the orders of the deferred ones. */
static bool is_vacant(const BuddyAllocator *self, size_t start, size_t end, size_t *deferred) {
    for (size_t at = start; at < end; at = block_end(self, at)) {
        at = block_around(self, at);
        const BuddyBlockState state = state_at(self, at);
        if (state == BUDDY_BLOCK_LIVE || state == BUDDY_BLOCK_RESERVED) {
            return false;
        }
        *deferred |= state == BUDDY_BLOCK_DEFERRED ? block_end(self, at) - at : 0;
    }
    return true;
}

/* Untags a range whose blocks are all in `state`. Their parts outside it stay in that state. */
static void cut_out(BuddyAllocator *self, size_t start, size_t end, BuddyBlockState state) {
    if (start == end) {
        return;
    }
    const size_t first = block_around(self, start);
    size_t at = first;
    while (at < end) {
        const unsigned order = tag_order(*tag_at(self, at));
        if (state_at(self, at) == BUDDY_BLOCK_FREE) { /* one that a bad link lost is deferred */
            unlink_free(self, at, order);
        }
        self->reserved_bytes -= state == BUDDY_BLOCK_RESERVED ? size_of(order) : 0;
        *tag_at(self, at) = NO_BLOCK;
        at += size_of(order);
    }
    lay_out(self, first, start, state);
    lay_out(self, end, at, state);
}

/* Takes a range away from the allocator, if all of it is vacant. */
static bool claim(BuddyAllocator *self, size_t start, size_t end) {
    size_t deferred = 0;
    if (!is_vacant(self, start, end, &deferred)) {
        return false;
    }
    if (deferred != 0) {
        merge_orders(self, deferred);
    }
    cut_out(self, start, end, BUDDY_BLOCK_FREE);
    HAND_OUT(self->arena + start, end - start);
    return true;
}

/* Gives an untagged range to the allocator. */
static void donate(BuddyAllocator *self, size_t start, size_t end) {
    HIDE(self->arena + start, end - start);
    lay_out(self, start, end, BUDDY_BLOCK_FREE);
}

/* ---- Allocating and freeing ----------------------------------------------------------------- */

static inline void mark_live(BuddyAllocator *self, size_t offset, unsigned order) {
    self->bytes_in_use += size_of(order);
    if (RARELY(self->bytes_in_use > self->peak_bytes_in_use)) {
        self->peak_bytes_in_use = self->bytes_in_use;
    }
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_LIVE, order);
}

static void *refuse(BuddyAllocator *self) {
    self->refusals++;
    return NULL;
}

static inline void *hand_out(BuddyAllocator *self, size_t offset, unsigned order) {
    mark_live(self, offset, order);
    HAND_OUT(self->arena + offset, size_of(order));
    return self->arena + offset;
}

/* Halves a block down to `order`, listing the upper halves. */
static inline void halve(BuddyAllocator *self, size_t offset, unsigned from, unsigned order) {
    while (from > order) {
        from--;
        push_free(self, offset + size_of(from), from);
    }
}

/* The smallest order from `order` on that has a free block, or else order_limit. */
static inline unsigned smallest_free(const BuddyAllocator *self, unsigned order) {
    return order + lowest_bit((self->nonempty | size_of(order_limit(self))) >> order);
}

static inline size_t pop_free(BuddyAllocator *self, unsigned order) {
    const size_t offset = offset_of(self, self->free[order]);
    unlink_free(self, offset, order);
    return offset;
}

/* The plain buddy system. */
SLOW_PATH static void *split_free_block(BuddyAllocator *self, unsigned order) {
    const unsigned found = smallest_free(self, order);
    if (found == order_limit(self)) {
        return refuse(self);
    }
    const size_t offset = pop_free(self, found);
    halve(self, offset, found, order);
    return hand_out(self, offset, order);
}

/* Splits the smallest block that is free or deferred, which keeps the memory in use compact. Each
 * time that one size comes here again, twice as many of the pieces that follow become the run.
 * Another size merges those back first, so it gets the place that it would have had without them.
 * A large heap puts them on their stack instead, so that sizes that alternate get batches too. */
SLOW_PATH static void *cut_batch(BuddyAllocator *self, unsigned order) {
    Run *const run = &self->run;
    unsigned levels = order == run->order ? run->cut_levels + 1 : 0;
    if (self->bytes_in_use > LARGE_HEAP) {
        levels = order + levels < PAGE_ORDER ? PAGE_ORDER - order : levels;
        while (run->start != run->end && run->order < PAGE_ORDER && self->room[run->order] != 0) {
            run->end -= size_of(run->order);
            push_deferred(self, run->end, run->order);
        }
    }
    levels = (unsigned)smaller(levels, BATCH_LEVELS);
    merge_run(self);
    const unsigned listed = smallest_free(self, order);
    unsigned found = order;
    while (found < listed && !has_deferred(self, found)) {
        found++;
    }
    if (found == order_limit(self)) {
        buddy_merge_deferred(self);
        return split_free_block(self, order);
    }
    const size_t offset = found >= listed ? pop_free(self, found) : pop_deferred(self, found);
    const unsigned batch_order = (unsigned)smaller(found, order + levels);
    halve(self, offset, found, batch_order);
    *run = (Run){offset + size_of(order), offset + size_of(batch_order), order, levels};
    tag_run(self, *run, make_tag(BUDDY_BLOCK_RESERVED, order));
    return hand_out(self, offset, order);
}

SLOW_PATH static void *alloc_slow(BuddyAllocator *self, unsigned order) {
    const size_t offset = self->run.start;
    if (offset != self->run.end && order == self->run.order) {
        self->run.start += size_of(order);
        return hand_out(self, offset, order);
    }
    if (order >= order_limit(self)) {
        return refuse(self);
    }
    /* When memory is tight, where each block goes matters more than speed: pause deferring. */
    const size_t usable = self->memory_size - self->reserved_bytes;
    const size_t vacant = usable - self->bytes_in_use;
    const bool tight = vacant / TIGHT_BLOCKS < size_of(order) || vacant < usable / TIGHT_SHARE;
    if (tight && self->defer_limit != 0) {
        buddy_set_merge_mode(self, BUDDY_MERGE_EAGER);
        self->pause = PAUSE_FREES;
    }
    self->pause = tight && self->pause != 0 ? PAUSE_FREES : self->pause;
    return self->defer_limit == 0 ? split_free_block(self, order) : cut_batch(self, order);
}

void *buddy_alloc(BuddyAllocator *allocator, size_t size) {
    const unsigned order = order_for(size, allocator->block_mask);
    if (RARELY(!has_deferred(allocator, order))) {
        return alloc_slow(allocator, order);
    }
    return hand_out(allocator, pop_deferred(allocator, order), order);
}

SLOW_PATH static BuddyStatus name_misuse(const BuddyAllocator *self, const void *block) {
    const size_t offset = offset_of(self, block);
    if (offset >= self->memory_size) {
        return block == NULL ? BUDDY_OK : BUDDY_FOREIGN_POINTER;
    }
    const BuddyBlockState state = state_at(self, block_around(self, offset));
    if (state == BUDDY_BLOCK_LIVE) {
        return BUDDY_INTERIOR_POINTER;
    }
    return state == BUDDY_BLOCK_RESERVED ? BUDDY_FOREIGN_POINTER : BUDDY_DOUBLE_FREE;
}

/* The deferred stack has no room: it is full, or this is eager mode. */
SLOW_PATH static BuddyStatus free_slow(BuddyAllocator *self, size_t offset, unsigned order) {
    if (self->defer_limit == 0) {
        *tag_at(self, offset) = NO_BLOCK;
        merge_block(self, offset, order);
        if (self->pause != 0 && --self->pause == 0) {
            buddy_set_merge_mode(self, BUDDY_MERGE_DEFERRED);
        }
    } else {
        join_run(self, offset, order);
    }
    return BUDDY_OK;
}

BuddyStatus buddy_free(BuddyAllocator *allocator, void *block) {
    const size_t offset = offset_of(allocator, block);
    const uint8_t tag = checked_tag(allocator, offset);
    if (RARELY(!is_live(tag))) {
        return name_misuse(allocator, block);
    }
    const unsigned order = tag;
    allocator->bytes_in_use -= size_of(order);
    HIDE(block, size_of(order));
    if (RARELY(allocator->room[order] == 0)) {
        return free_slow(allocator, offset, order);
    }
    push_deferred(allocator, offset, order);
    return BUDDY_OK;
}

void *buddy_calloc(BuddyAllocator *allocator, size_t count, size_t size) {
    if (size != 0 && count > SIZE_MAX / size) {
        return refuse(allocator);
    }
    void *const block = buddy_alloc(allocator, count * size);
    return block == NULL ? NULL : memset(block, 0, count * size);
}

void *buddy_aligned_alloc(BuddyAllocator *allocator, size_t alignment, size_t size) {
    /* Every block lies at a multiple of its size from this address. */
    const uintptr_t origin = (uintptr_t)allocator->arena - allocator->skew;
    if (!is_power_of_two(alignment) || (origin & (alignment - 1)) != 0) {
        return NULL;
    }
    return buddy_alloc(allocator, size > alignment ? size : alignment);
}

size_t buddy_usable_size(const BuddyAllocator *allocator, const void *block) {
    const uint8_t tag = checked_tag(allocator, offset_of(allocator, block));
    return is_live(tag) ? size_of(tag) : 0;
}

/* Grows a live block into the block of `order` that encloses it, if the rest of that is vacant. */
static void *absorb_buddies(BuddyAllocator *self, size_t offset, size_t old_size, unsigned order) {
    const size_t start = align_down(self, offset, order);
    const size_t end = start + size_of(order);
    size_t deferred = 0;
    if (!in_arena(self, start, size_of(order)) ||
        !is_vacant(self, offset + old_size, end, &deferred) || !claim(self, start, offset)) {
        return NULL;
    }
    claim(self, offset + old_size, end);
    if (start != offset) {
        memcpy(self->arena + start, self->arena + offset, old_size); /* old_size apart, or more */
    }
    *tag_at(self, offset) = NO_BLOCK;
    self->bytes_in_use -= old_size;
    mark_live(self, start, order);
    return self->arena + start;
}

void *buddy_realloc(BuddyAllocator *allocator, void *block, size_t size) {
    const size_t old_size = buddy_usable_size(allocator, block);
    if (old_size == 0) {
        return block == NULL ? buddy_alloc(allocator, size) : NULL;
    }
    const size_t offset = offset_of(allocator, block);
    const unsigned order = order_for(size, allocator->block_mask);
    if (order > MAX_ORDER) {
        return refuse(allocator);
    }
    if (size_of(order) <= old_size) {
        allocator->bytes_in_use -= old_size;
        mark_live(allocator, offset, order);
        donate(allocator, offset + size_of(order), offset + old_size);
        return block;
    }
    void *grown = absorb_buddies(allocator, offset, old_size, order);
    if (grown == NULL && (grown = buddy_alloc(allocator, size)) != NULL) {
        memcpy(grown, block, old_size);
        buddy_free(allocator, block);
    }
    return grown;
}

/* ---- Setting up, resizing and reserving ----------------------------------------------------- */

static unsigned basic_order(size_t basic_block_size) {
    return order_for(basic_block_size, BUDDY_MIN_BLOCK_SIZE - 1);
}

/* The bytes from `address` up to the next multiple of `alignment`. */
static size_t padding(uintptr_t address, size_t alignment) {
    return (size_t)-address & (alignment - 1);
}

static size_t block_padding(uintptr_t address, unsigned order) {
    return padding(address, smaller(size_of(order), BUDDY_MAX_ALIGNMENT));
}

/* The basic blocks in a buffer of `size` bytes at `start`, when each takes `stride` bytes and
 * `overhead` bytes hold none. 0 if there are none, or if no such buffer can exist. */
static size_t blocks_in(uintptr_t start, size_t size, size_t overhead, size_t stride) {
    const bool possible = size <= PTRDIFF_MAX && size <= UINTPTR_MAX - start;
    return possible && size > overhead ? (size - overhead) / stride : 0;
}

/* Fills in an allocator whose table follows it, and whose arena has no blocks laid out yet. */
static BuddyAllocator *start_up(void *place, void *arena, size_t blocks, unsigned min_order) {
    BuddyAllocator *const self = memset(place, 0, sizeof *self);
    self->arena = arena;
    self->tags = (uint8_t *)(self + 1);
    self->memory_size = blocks << min_order;
    self->tag_count = blocks;
    self->block_mask = size_of(min_order) - 1;
    self->min_order = min_order;
    self->skew = -padding((uintptr_t)arena, BUDDY_MAX_ALIGNMENT);
    buddy_set_merge_mode(self, BUDDY_MERGE_DEFERRED);
    return self;
}

#ifndef BUDDY_FREESTANDING
/* Huge pages spare a large arena most of its page faults and TLB misses. The first split writes
 * links at each power of two, so those places keep small pages: an arena that is hardly used stays
 * small. */
static void ask_for_huge_pages(unsigned char *arena, size_t size) {
    const size_t huge_page = BUDDY_MAX_ALIGNMENT;
    const bool large = size / huge_page >= 32; /* mapped on its own, so the advice ends with it */
    for (size_t at = 2 * huge_page; large && at + huge_page < size; at *= 2) {
        ADVISE_HUGE_PAGES(arena + at + huge_page, smaller(at, size - at) - huge_page);
    }
}

BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size) {
    const unsigned order = basic_order(basic_block_size);
    if (order > MAX_ORDER || memory_size == 0 || memory_size > size_of(MAX_ORDER)) {
        return NULL;
    }
    const size_t size = memory_size + padding(memory_size, size_of(order));
    const size_t alignment = smaller(size_of(highest_bit(size)), BUDDY_MAX_ALIGNMENT);
    unsigned char *const memory = malloc(size + alignment - 1);
    /* calloc gets a large table as untouched pages. */
    void *const place = memory == NULL ? NULL : calloc(1, sizeof(BuddyAllocator) + (size >> order));
    if (place == NULL) {
        free(memory);
        return NULL;
    }
    unsigned char *const arena = memory + padding((uintptr_t)memory, alignment);
    BuddyAllocator *const self = start_up(place, arena, size >> order, order);
    self->source = FROM_SYSTEM;
    self->lead_bytes = (size_t)(arena - memory);
    self->tag_capacity = size >> order;
    donate(self, 0, size);
    ask_for_huge_pages(arena, size);
    return self;
}

void buddy_destroy(BuddyAllocator *allocator) {
    if (allocator == NULL) {
        return;
    }
    EXPOSE(allocator->arena, allocator->memory_size);
    if (allocator->source == FROM_SYSTEM) {
        free(allocator->arena - allocator->lead_bytes);
        free(allocator);
    }
}
#endif

BuddyAllocator *buddy_init(void *buffer, size_t buffer_size, size_t basic_block_size) {
    const unsigned order = basic_order(basic_block_size);
    if (buffer == NULL || order > MAX_ORDER) {
        return NULL;
    }
    const uintptr_t start = (uintptr_t)buffer;
    const size_t gap = padding(start, STATE_ALIGNMENT);
    const size_t header_end = gap + sizeof(BuddyAllocator);
    const size_t lead_bytes = header_end + block_padding(start + header_end, order);
    const size_t blocks =
        blocks_in(start, buffer_size, lead_bytes + GUARD_BYTES, size_of(order) + 1);
    if (blocks == 0) {
        return NULL;
    }
    unsigned char *const bytes = buffer;
    HAND_OUT(bytes, buffer_size); /* it may have held an allocator before */
    BuddyAllocator *const self = start_up(bytes + gap, bytes + lead_bytes, blocks, order);
    self->source = ONE_BUFFER;
    self->lead_bytes = lead_bytes;
    self->tags = memset(self->arena + self->memory_size + GUARD_BYTES, NO_BLOCK, blocks);
    donate(self, 0, self->memory_size);
    return self;
}

size_t buddy_metadata_size(size_t basic_block_size, size_t memory_size) {
    const unsigned order = basic_order(basic_block_size);
    if (order > MAX_ORDER) {
        return 0;
    }
    return STATE_ALIGNMENT - 1 + sizeof(BuddyAllocator) + (memory_size >> order);
}

BuddyAllocator *buddy_init_reserved(void *metadata, size_t metadata_size, void *memory,
                                    size_t memory_size, size_t basic_block_size) {
    const unsigned order = basic_order(basic_block_size);
    if (metadata == NULL || memory == NULL || order > MAX_ORDER) {
        return NULL;
    }
    const size_t gap = padding((uintptr_t)metadata, STATE_ALIGNMENT);
    const size_t tag_capacity =
        blocks_in((uintptr_t)metadata, metadata_size, gap + sizeof(BuddyAllocator), 1);
    const size_t lead_bytes = block_padding((uintptr_t)memory, order);
    const size_t blocks = blocks_in((uintptr_t)memory, memory_size, lead_bytes, size_of(order));
    if (blocks == 0 || blocks > tag_capacity) {
        return NULL;
    }
    HAND_OUT(metadata, gap + sizeof(BuddyAllocator) + blocks);
    BuddyAllocator *const self = start_up((unsigned char *)metadata + gap,
                                          (unsigned char *)memory + lead_bytes, blocks, order);
    self->source = TWO_BUFFERS;
    self->lead_bytes = lead_bytes;
    self->tag_capacity = tag_capacity;
    memset(self->tags, NO_BLOCK, blocks);
    lay_out(self, 0, self->memory_size, BUDDY_BLOCK_RESERVED);
    return self;
}

BuddyAllocator *buddy_init_split(void *metadata, size_t metadata_size, void *memory,
                                 size_t memory_size, size_t basic_block_size) {
    BuddyAllocator *const self =
        buddy_init_reserved(metadata, metadata_size, memory, memory_size, basic_block_size);
    if (self != NULL) {
        buddy_release(self, self->arena, self->memory_size);
    }
    return self;
}

/* A memmove of the table, since a freestanding build is promised to need none. */
static void move_table(BuddyAllocator *self, uint8_t *destination, size_t count) {
    const uint8_t *const source = self->tags;
    for (size_t done = 0; done < count; done++) {
        const size_t index = destination < source ? done : count - 1 - done;
        destination[index] = source[index];
    }
    self->tags = destination;
}

BuddyStatus buddy_resize(BuddyAllocator *allocator, size_t size) {
    const bool table_moves = allocator->source == ONE_BUFFER;
    const unsigned order = allocator->min_order;
    const size_t lead_bytes = allocator->source == FROM_SYSTEM ? 0 : allocator->lead_bytes;
    const size_t blocks =
        blocks_in((uintptr_t)allocator->arena - lead_bytes, size,
                  lead_bytes + (table_moves ? GUARD_BYTES : 0), size_of(order) + table_moves);
    if (blocks == 0 || (!table_moves && blocks > allocator->tag_capacity)) {
        return BUDDY_BAD_RANGE;
    }
    const size_t old_end = allocator->memory_size;
    const size_t new_end = blocks << order;
    if (!claim(allocator, smaller(new_end, old_end), old_end)) {
        return BUDDY_BUSY;
    }
    const size_t kept = smaller(new_end, old_end) >> order;
    if (table_moves) {
        EXPOSE(allocator->arena + new_end, GUARD_BYTES + blocks);
        move_table(allocator, allocator->arena + new_end + GUARD_BYTES, kept);
    }
    memset(allocator->tags + kept, NO_BLOCK, blocks - kept);
    allocator->memory_size = new_end;
    allocator->tag_count = blocks;
    donate(allocator, kept << order, new_end);
    return BUDDY_OK;
}

/* Widens a range to whole basic blocks, as offsets. False if it leaves the arena. */
static bool widen(const BuddyAllocator *self, const void *address, size_t size, size_t *start,
                  size_t *end) {
    const size_t offset = offset_of(self, address);
    *start = offset & ~self->block_mask;
    *end = size == 0 ? *start : (offset + size + self->block_mask) & ~self->block_mask;
    return in_arena(self, offset, size);
}

BuddyStatus buddy_reserve(BuddyAllocator *allocator, void *start, size_t size) {
    size_t first;
    size_t end;
    if (!widen(allocator, start, size, &first, &end)) {
        return BUDDY_BAD_RANGE;
    }
    if (!claim(allocator, first, end)) {
        return BUDDY_BUSY;
    }
    lay_out(allocator, first, end, BUDDY_BLOCK_RESERVED);
    return BUDDY_OK;
}

BuddyStatus buddy_release(BuddyAllocator *allocator, void *start, size_t size) {
    size_t first;
    size_t end;
    if (!widen(allocator, start, size, &first, &end)) {
        return BUDDY_BAD_RANGE;
    }
    for (size_t at = first; at < end; at = block_end(allocator, at)) {
        at = block_around(allocator, at);
        if (state_at(allocator, at) != BUDDY_BLOCK_RESERVED) {
            return BUDDY_NOT_RESERVED;
        }
    }
    cut_out(allocator, first, end, BUDDY_BLOCK_RESERVED);
    donate(allocator, first, end);
    return BUDDY_OK;
}

/* ---- Looking inside ------------------------------------------------------------------------- */

BuddyLayout buddy_layout(const BuddyAllocator *allocator) {
    return (BuddyLayout){allocator->arena, allocator->memory_size, allocator->block_mask + 1};
}

size_t buddy_bytes_in_use(const BuddyAllocator *allocator) {
    return allocator->bytes_in_use;
}

BuddyStats buddy_stats(BuddyAllocator *allocator) {
    buddy_merge_deferred(allocator);
    const size_t largest = allocator->nonempty == 0 ? 0 : size_of(highest_bit(allocator->nonempty));
    return (BuddyStats){allocator->bytes_in_use, allocator->peak_bytes_in_use, largest,
                        allocator->refusals};
}

void buddy_reset_peak(BuddyAllocator *allocator) {
    allocator->peak_bytes_in_use = allocator->bytes_in_use;
}

size_t buddy_free_block_count(BuddyAllocator *allocator, size_t block_size) {
    buddy_merge_deferred(allocator);
    const bool exists = is_power_of_two(block_size) && block_size <= allocator->memory_size;
    return exists ? allocator->free_count[highest_bit(block_size)] : 0;
}

#ifndef BUDDY_FREESTANDING
void buddy_print_free_lists(BuddyAllocator *allocator, FILE *out) {
    buddy_merge_deferred(allocator);
    for (unsigned order = allocator->min_order; order < order_limit(allocator); order++) {
        fprintf(out, "%" PRIuPTR ": %" PRIuPTR "\n", /* small C libraries know no %zu */
                (uintptr_t)size_of(order), (uintptr_t)allocator->free_count[order]);
    }
}
#endif

bool buddy_walk(const BuddyAllocator *allocator, BuddyVisitor *visit, void *context) {
    for (size_t at = 0; at < allocator->memory_size; at = block_end(allocator, at)) {
        const BuddyBlock block = {allocator->arena + at, block_end(allocator, at) - at,
                                  state_at(allocator, at)};
        if (!visit(context, &block)) {
            return false;
        }
    }
    return true;
}

const char *buddy_status_text(BuddyStatus status) {
    static const char *const texts[] = {
        [BUDDY_OK] = "ok",
        [BUDDY_FOREIGN_POINTER] = "pointer not from this allocator",
        [BUDDY_INTERIOR_POINTER] = "pointer into the middle of a block",
        [BUDDY_DOUBLE_FREE] = "double free",
        [BUDDY_BAD_RANGE] = "range does not fit",
        [BUDDY_BUSY] = "range in use",
        [BUDDY_NOT_RESERVED] = "range not reserved",
        [BUDDY_CORRUPT] = "allocator corrupt",
    };
    return (unsigned)status <= BUDDY_CORRUPT ? texts[status] : "unknown status";
}

/* ---- Checking ------------------------------------------------------------------------------- */

/* Whether the tag at `offset` describes an aligned block inside the arena, with no tag inside it
 * and, if it is free, no free buddy. */
static bool block_is_sound(const BuddyAllocator *self, size_t offset) {
    const uint8_t *const tags = tag_at(self, offset);
    const unsigned order = tag_order(tags[0]);
    if (order < self->min_order || order > highest_bit(self->memory_size - offset) ||
        align_down(self, offset, order) != offset) {
        return false;
    }
    for (size_t index = 1; index < size_of(order - self->min_order); index++) {
        if (tags[index] != NO_BLOCK) {
            return false;
        }
    }
    return tag_state(tags[0]) != BUDDY_BLOCK_FREE || !buddy_is_free(self, offset, order);
}

/* Whether a list holds exactly `count` blocks, all tagged `tag`. A cycle makes it too long. */
static bool list_is_sound(const BuddyAllocator *self, Links *block, size_t count, uint8_t tag) {
    for (const Links *prev = NULL; count > 0; count--) {
        if (!leads_to(self, block, tag) ||
            (tag_state(tag) == BUDDY_BLOCK_FREE && load_link(&block->prev) != prev)) {
            return false;
        }
        prev = block;
        block = load_link(&block->next);
    }
    return block == NULL;
}

BuddyStatus buddy_check(const BuddyAllocator *allocator) {
    size_t live_bytes = 0;
    size_t vacant_bytes = 0;
    for (size_t at = 0; at < allocator->memory_size; at = block_end(allocator, at)) {
        if (!block_is_sound(allocator, at)) {
            return BUDDY_CORRUPT;
        }
        const BuddyBlockState state = state_at(allocator, at);
        if (state == BUDDY_BLOCK_LIVE) {
            live_bytes += block_end(allocator, at) - at;
        } else if (state != BUDDY_BLOCK_RESERVED) {
            vacant_bytes += block_end(allocator, at) - at;
        }
    }
    size_t listed_bytes = allocator->run.end - allocator->run.start;
    size_t nonempty = 0;
    for (unsigned order = 1; order <= MAX_ORDER; order++) {
        const size_t merged = allocator->free_count[order];
        const size_t deferred = allocator->defer_limit - allocator->room[order];
        if (allocator->room[order] > allocator->defer_limit ||
            !list_is_sound(allocator, allocator->free[order], merged,
                           make_tag(BUDDY_BLOCK_FREE, order)) ||
            !list_is_sound(allocator, allocator->deferred[order], deferred,
                           make_tag(BUDDY_BLOCK_DEFERRED, order))) {
            return BUDDY_CORRUPT;
        }
        listed_bytes += (merged + deferred) << order;
        nonempty |= (size_t)(merged != 0) << order;
    }
    const bool sums_agree = listed_bytes == vacant_bytes && nonempty == allocator->nonempty &&
                            live_bytes == allocator->bytes_in_use &&
                            live_bytes <= allocator->peak_bytes_in_use;
    return sums_agree && !allocator->damaged ? BUDDY_OK : BUDDY_CORRUPT;
}
