/* The buddy allocator. BuddyAllocator.h says what each function does; this file says how.
 *
 * Every block has 2^k bytes, and k is its order. A request gets the smallest such block that holds
 * it. If none of that size is free, a larger one is split into two halves, which are each other's
 * buddies. Here a request for 9K gets 16K of an arena of 64K:
 *
 *     0               16K             32K                             64K
 *     |                           free 64K                            |
 *     |              32K              |           free 32K            |   split 64K
 *     |    live 16K   |    free 16K   |           free 32K            |   split 32K
 *
 * A freed block merges with its buddy if that is free and whole, and then the result tries again:
 *
 *     |            free 32K           |           free 32K            |   buddy: 0 ^ 16K = 16K
 *     |                           free 64K                            |   buddy: 0 ^ 32K = 32K
 *
 * A block starts at a multiple of its size, so its address and its buddy's differ in just one bit.
 * That is why finding the buddy takes no search.
 *
 * This file is tuned, and checks for misuse. If you came to learn the buddy system, read the
 * project's engines/knuth.c first. Here part 1 has the assignment's four functions, with splitting
 * and merging. Part 2 has the table and the lists that they use, and parts 3 and 4 what makes them
 * fast. Parts 5 to 8 add the rest of the header's functions.
 */
#ifndef _DEFAULT_SOURCE
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl*): for madvise */
#endif
#include "BuddyAllocator.h"

#include <limits.h>

#ifdef BUDDY_FREESTANDING
void *memset(void *destination, int byte, size_t size);
void *memcpy(void *destination, const void *source, size_t size);
#else
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#endif

#ifndef BUDDY_ASSERT
#define BUDDY_ASSERT(condition) ((void)0)
#endif

/* These hints keep rare work out of the fast paths, and change no result. `restrict` on `self` is a
 * hint too: it tells the compiler that writing a tag or a link never changes the struct. */
#ifdef __GNUC__
#define SLOW_PATH __attribute__((noinline))
#define RARELY(condition) __builtin_expect((condition), 0)
#else
#define SLOW_PATH
#define RARELY(condition) (condition)
#endif
#ifdef _MSC_VER
#define restrict __restrict
#endif

/* ==== 1. Create, alloc, free and destroy ====================================================== */

enum {
    WORD_BITS = sizeof(size_t) * CHAR_BIT,
    MAX_ORDER = WORD_BITS - 2, /* larger blocks would overflow ptrdiff_t */
    STATE_SHIFT = 6,           /* six bits hold any order */
    NO_BLOCK = 0               /* no block has order 0, so this tag can mean "inside a block" */
};

/* The first bytes of a free block link it into the list of its order, so the lists take no memory
 * of their own. With two links, a buddy can be unlinked without walking the list. The first block
 * of a list needs no `prev`, and has a stale one. */
typedef struct Links {
    void *next;
    void *prev;
} Links;

typedef enum Source { FROM_SYSTEM, ONE_BUFFER, TWO_BUFFERS } Source; /* see part 6 */

/* The freed blocks that wait unmerged, for the next request of their size. See part 4. */
typedef struct Deferring {
    unsigned limit;              /* most blocks on a stack; 0 in eager mode and in a pause */
    unsigned pause;              /* requests left until deferring resumes; 0 if it is not paused */
    Links *stack[WORD_BITS + 1]; /* one for each order that a request can round up to */
    size_t room[MAX_ORDER + 1];  /* how many more blocks each stack may take */
    struct Bitmap *bitmap;       /* NULL if this allocator has none */
} Deferring;

struct BuddyAllocator {
    unsigned char *arena;
    size_t memory_size;
    /* Adding skew to an offset gives a number with the same alignment as the real address. It is 0
     * if the arena starts at a multiple of BUDDY_MAX_ALIGNMENT. */
    size_t skew;
    size_t block_mask;    /* the basic block size - 1 */
    unsigned min_order;   /* of a basic block */
    unsigned order_limit; /* the first order whose blocks are larger than the arena */

    /* The table has a one-byte tag for each basic block: the state and the order of the block that
     * starts there. It replaces block headers, so a request of 2^k bytes fits a block of 2^k. */
    uint8_t *tags;
    size_t tag_count;

    size_t bytes_in_use, peak_bytes_in_use, refusals;
    size_t nonempty;            /* bit k is set when free[k] has a block */
    Links *free[MAX_ORDER + 1]; /* a list for each order */
    size_t free_count[MAX_ORDER + 1];
    bool damaged; /* a write after free has broken a list */
    Source source;

    Deferring deferring;

    /* For parts 5 and 6. */
    size_t reserved_bytes;
    size_t lead_bytes;   /* from the start of the buffer to the arena */
    size_t tag_capacity; /* the most tags that the table can grow to; unused for ONE_BUFFER */
};

/* ---- What this part takes from the later ones ------------------------------------------------ */

/* Part 2. A block is named by its offset in the arena. */
static inline size_t size_of(unsigned order);
static inline size_t smaller(size_t a, size_t b);
static inline unsigned order_for(size_t size, size_t mask);
static inline size_t offset_of(const BuddyAllocator *self, const void *address);
static inline size_t buddy_of(const BuddyAllocator *self, size_t offset, unsigned order);
static inline uint8_t make_tag(BuddyBlockState state, unsigned order);
static inline uint8_t *tag_at(const BuddyAllocator *self, size_t offset);
static inline uint8_t checked_tag(const BuddyAllocator *self, size_t offset);
static inline bool is_live(uint8_t tag);
static inline void push_free(BuddyAllocator *self, size_t offset, unsigned order);
static inline void start_list(BuddyAllocator *self, size_t offset, unsigned order);
static inline void unlink_free(BuddyAllocator *self, size_t offset, unsigned order);
static inline size_t pop_free(BuddyAllocator *self, unsigned order);
static inline unsigned smallest_free(const BuddyAllocator *self, unsigned order);

/* Part 4: the stacks of deferred blocks, and what happens when one is empty or full. */
static inline bool can_pop(const BuddyAllocator *self, unsigned order);
static inline size_t pop_stack(BuddyAllocator *self, unsigned order);
static inline void push_stack(BuddyAllocator *self, size_t offset, unsigned order);
static void *alloc_slow(BuddyAllocator *self, unsigned order);
static BuddyStatus free_slow(BuddyAllocator *self, size_t offset, unsigned order);

/* Parts 5 and 6. */
static BuddyStatus name_misuse(const BuddyAllocator *self, const void *block);
static void donate(BuddyAllocator *self, size_t start, size_t end);
static unsigned basic_order(size_t basic_block_size);
static size_t padding(uintptr_t address, size_t alignment);
static size_t metadata_size_for(size_t blocks, unsigned min_order);

/* Part 9. The last three functions talk to a memory checker such as Valgrind. `hide` forbids access
 * to some bytes, `expose` allows it again, and `hand_out` allows it but marks the bytes as
 * uninitialised. */
static inline unsigned highest_bit(size_t word); /* the position of the highest 1 bit, from 0 */
static inline unsigned lowest_bit(size_t word);
static inline void *load_link(void *const *link); /* reads a link inside a hidden free block */
static inline void store_link(void **link, void *value);
static inline void hide(const void *start, size_t size);
static inline void expose(const void *start, size_t size);
static inline void *hand_out(void *start, size_t size);

/* ---- Splitting and merging ------------------------------------------------------------------- */

/* Halves a block until it has the wanted order. The lower half is kept, and the upper is free. The
 * block was the smallest that fits, so the lists between the two orders are empty. */
static inline void split(BuddyAllocator *self, size_t offset, unsigned order, unsigned wanted) {
    self->nonempty |= size_of(order) - size_of(wanted);
    while (order > wanted) {
        order--;
        start_list(self, offset + size_of(order), order);
    }
}

/* The tag must match in order as well as in state. A buddy that has been split has a smaller order,
 * so it does not count as free even if its first piece is. */
static inline bool buddy_is_free(const BuddyAllocator *self, size_t offset, unsigned order) {
    const size_t buddy = buddy_of(self, offset, order);
    return buddy < self->memory_size && *tag_at(self, buddy) == make_tag(BUDDY_BLOCK_FREE, order);
}

/* Merges a block with its buddy for as long as the buddy is free, and puts the result on its free
 * list. */
static inline void merge(BuddyAllocator *restrict self, size_t offset, unsigned order) {
    for (; buddy_is_free(self, offset, order); order++) {
        const size_t buddy = buddy_of(self, offset, order);
        unlink_free(self, buddy, order);
        offset = smaller(offset, buddy); /* the pair starts where its lower half does */
    }
    push_free(self, offset, order);
}

static inline void *make_live(BuddyAllocator *self, size_t offset, unsigned order) {
    self->bytes_in_use += size_of(order);
    if (RARELY(self->bytes_in_use > self->peak_bytes_in_use)) {
        self->peak_bytes_in_use = self->bytes_in_use;
    }
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_LIVE, order);
    return self->arena + offset;
}

static void *refuse(BuddyAllocator *self) {
    self->refusals++;
    return NULL;
}

/* The textbook's alloc: take the smallest free block that fits, and split it down to size. */
static inline void *plain_alloc(BuddyAllocator *restrict self, unsigned order) {
    const unsigned found = smallest_free(self, order);
    if (found == self->order_limit) {
        return refuse(self);
    }
    const size_t offset = pop_free(self, found);
    split(self, offset, found, order);
    return make_live(self, offset, order);
}

/* The textbook's free. */
static inline void plain_free(BuddyAllocator *self, size_t offset, unsigned order) {
    *tag_at(self, offset) = NO_BLOCK;
    merge(self, offset, order);
}

/* ---- The assignment's four functions --------------------------------------------------------- */

/* By default most calls end on the last line, with a block that a free has left on its stack. If
 * there is none, alloc_slow takes one from the bitmap, or splits off a batch. In eager mode the
 * stacks are always empty, and alloc_slow leads to plain_alloc. */
void *buddy_alloc(BuddyAllocator *allocator, size_t size) {
    const unsigned order = order_for(size, allocator->block_mask);
    if (RARELY(!can_pop(allocator, order))) {
        return alloc_slow(allocator, order);
    }
    return hand_out(make_live(allocator, pop_stack(allocator, order), order), size_of(order));
}

/* By default most calls push the block on its stack, unmerged. If that is full, free_slow marks the
 * block in the bitmap. In eager mode the stacks have no room, and free_slow does as plain_free. */
BuddyStatus buddy_free(BuddyAllocator *allocator, void *block) {
    const size_t offset = offset_of(allocator, block);
    const uint8_t tag = checked_tag(allocator, offset);
    if (RARELY(!is_live(tag))) {
        return name_misuse(allocator, block);
    }
    const unsigned order = tag;
    allocator->bytes_in_use -= size_of(order);
    hide(block, size_of(order));
    if (RARELY(allocator->deferring.room[order] == 0)) {
        return free_slow(allocator, offset, order);
    }
    push_stack(allocator, offset, order);
    return BUDDY_OK;
}

#ifndef BUDDY_FREESTANDING
static BuddyAllocator *start_in_system_memory(void *place, void *arena, size_t blocks,
                                              unsigned min_order); /* in part 6 */

/* The arena comes from one malloc, with enough to spare that it can be aligned. */
BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size) {
    const unsigned order = basic_order(basic_block_size);
    if (order > MAX_ORDER || memory_size == 0 || memory_size > size_of(MAX_ORDER)) {
        return NULL;
    }
    const size_t size = memory_size + padding(memory_size, size_of(order));
    const size_t alignment = smaller(size_of(highest_bit(size)), BUDDY_MAX_ALIGNMENT);
    unsigned char *const memory = malloc(size + alignment - 1);
    /* calloc can zero a large table without touching its pages, which memset cannot. */
    void *const place = memory == NULL ? NULL : calloc(1, metadata_size_for(size >> order, order));
    if (place == NULL) {
        free(memory);
        return NULL;
    }
    unsigned char *const arena = memory + padding((uintptr_t)memory, alignment);
    BuddyAllocator *const self = start_in_system_memory(place, arena, size >> order, order);
    self->lead_bytes = (size_t)(arena - memory);
    donate(self, 0, size); /* puts the whole arena on the free lists */
    return self;
}

void buddy_destroy(BuddyAllocator *allocator) {
    if (allocator == NULL) {
        return;
    }
    expose(allocator->arena, allocator->memory_size);
    if (allocator->source == FROM_SYSTEM) {
        free(allocator->arena - allocator->lead_bytes);
        free(allocator);
    }
}
#endif

/* ==== 2. The table and the free lists ========================================================= */

/* ---- Sizes and addresses --------------------------------------------------------------------- */

static inline size_t size_of(unsigned order) {
    return (size_t)1 << order;
}

static inline size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

/* Returns the order of the smallest block that holds `size` bytes. `mask` is the basic block size
 * minus 1, and sets the lowest result. The result can exceed MAX_ORDER. */
static inline unsigned order_for(size_t size, size_t mask) {
    return highest_bit((size - (size != 0)) | mask) + 1;
}

static inline size_t offset_of(const BuddyAllocator *self, const void *address) {
    return (size_t)((uintptr_t)address - (uintptr_t)self->arena);
}

static inline Links *links_at(const BuddyAllocator *self, size_t offset) {
    return (Links *)(void *)(self->arena + offset);
}

/* Finds the buddy by flipping bit `order` of the block's address. It may lie outside the arena. */
static inline size_t buddy_of(const BuddyAllocator *self, size_t offset, unsigned order) {
    return ((offset + self->skew) ^ size_of(order)) - self->skew;
}

/* Rounds an offset down to the start of a block of `order`, which may lie outside the arena. */
static inline size_t align_down(const BuddyAllocator *self, size_t offset, unsigned order) {
    return ((offset + self->skew) & (0 - size_of(order))) - self->skew;
}

/* ---- The table ------------------------------------------------------------------------------ */

/* A live block's tag is just its order, since BUDDY_BLOCK_LIVE is 0. */
static inline uint8_t make_tag(BuddyBlockState state, unsigned order) {
    return (uint8_t)((unsigned)state << STATE_SHIFT | order);
}

/* Divides the offset by the basic block size, by rotating instead of shifting. Any remainder lands
 * in the top bits, so one bounds check on the index also rejects a misaligned offset. */
static inline size_t tag_index(const BuddyAllocator *self, size_t offset) {
    return offset >> self->min_order | offset << ((0 - self->min_order) % WORD_BITS);
}

static inline uint8_t *tag_at(const BuddyAllocator *self, size_t offset) {
    BUDDY_ASSERT(tag_index(self, offset) < self->tag_count);
    return &self->tags[tag_index(self, offset)];
}

/* The tag for an offset that cannot be trusted: NO_BLOCK unless a block starts exactly there. */
static inline uint8_t checked_tag(const BuddyAllocator *self, size_t offset) {
    return RARELY(tag_index(self, offset) >= self->tag_count) ? NO_BLOCK : *tag_at(self, offset);
}

static inline bool is_live(uint8_t tag) {
    /* Live tags are 1 to 63. NO_BLOCK - 1 wraps around, so one comparison checks both ends. */
    return tag - 1U < (1U << STATE_SHIFT) - 1;
}

static inline bool is_deferred(const BuddyAllocator *self, size_t offset, unsigned order) {
    return checked_tag(self, offset) == make_tag(BUDDY_BLOCK_DEFERRED, order);
}

/* ---- The free lists ------------------------------------------------------------------------- */

static inline void push_free(BuddyAllocator *self, size_t offset, unsigned order) {
    BUDDY_ASSERT(*tag_at(self, offset) == NO_BLOCK && align_down(self, offset, order) == offset);
    Links *const block = links_at(self, offset);
    Links *const head = self->free[order];
    store_link(&block->next, head);
    if (head != NULL) {
        store_link(&head->prev, block);
    }
    self->free[order] = block;
    self->free_count[order]++;
    self->nonempty |= size_of(order);
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_FREE, order);
}

/* push_free for a list that is empty. It leaves `nonempty` to the caller. */
static inline void start_list(BuddyAllocator *self, size_t offset, unsigned order) {
    BUDDY_ASSERT(*tag_at(self, offset) == NO_BLOCK && self->free[order] == NULL);
    Links *const block = links_at(self, offset);
    store_link(&block->next, NULL);
    self->free[order] = block;
    self->free_count[order]++; /* not "= 1": blocks cut off by a damaged link still count */
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_FREE, order);
}

/* A write after free can damage a link, so each link is checked against the table. If it does not
 * lead to a block with the expected tag, the list is treated as ending there. */
static inline Links *follow(BuddyAllocator *self, void *const *link, uint8_t tag) {
    Links *const block = load_link(link);
    if (block != NULL && RARELY(checked_tag(self, offset_of(self, block)) != tag)) {
        self->damaged = true;
        return NULL;
    }
    return block;
}

static inline void unlink_free(BuddyAllocator *self, size_t offset, unsigned order) {
    const uint8_t tag = make_tag(BUDDY_BLOCK_FREE, order);
    BUDDY_ASSERT(*tag_at(self, offset) == tag && self->free_count[order] > 0);
    /* The tag is cleared first, so that `follow` rejects a damaged link back to this same block. */
    *tag_at(self, offset) = NO_BLOCK;
    Links *const block = links_at(self, offset);
    Links *const next = follow(self, &block->next, tag);
    if (block == self->free[order]) {
        self->free[order] = next;
        self->nonempty &= ~((size_t)(next == NULL) << order);
    } else {
        Links *const prev = follow(self, &block->prev, tag);
        if (prev != NULL) {
            store_link(&prev->next, next);
        }
        if (next != NULL) {
            store_link(&next->prev, prev);
        }
    }
    self->free_count[order]--;
}

static inline size_t pop_free(BuddyAllocator *self, unsigned order) {
    const size_t offset = offset_of(self, self->free[order]);
    unlink_free(self, offset, order);
    return offset;
}

/* The smallest order from `order` on that has a free block, or else order_limit. */
static inline unsigned smallest_free(const BuddyAllocator *self, unsigned order) {
    BUDDY_ASSERT(order < self->order_limit);
    return order + lowest_bit((self->nonempty | size_of(self->order_limit)) >> order);
}

/* ==== 3. The bitmap ==========================================================================
 *
 * The bitmap records deferred blocks (see part 4) that are not on a stack. For each order it has
 * one bit per block, and a bit that is set is called a mark. The lowest mark is quick to find.
 */

/* The marks of one order. The block at `offset` has bit number offset >> order. */
typedef struct Marks {
    size_t *words;
    size_t words_in_use; /* how many of the words are not 0 */
    size_t *current;     /* the lowest word that is not 0, or NULL if there is none */
    size_t start;        /* the offset of the block that bit 0 of `current` stands for */
} Marks;

/* Two levels of summaries speed up searches. `groups` has a 1 bit for each nonzero entry of
 * `words`, and `top` has one for each nonzero entry of `groups`. So with 64-bit words, one entry of
 * `top` covers 64 * 64 * 64 = 262,144 blocks. */
typedef struct Bitmap {
    size_t *words, *groups, *top;
    size_t marked_bytes;
    size_t allowance; /* merge_before_growing lets the used part grow to this many bytes */
    size_t blocks;    /* how many basic blocks the bitmap covers */
    Marks marks[];    /* by order */
} Bitmap;

static inline size_t bit_for(size_t number) {
    return (size_t)1 << number % WORD_BITS;
}

static inline size_t *word_for(const BuddyAllocator *self, size_t offset, unsigned order) {
    return &self->deferring.bitmap->marks[order].words[(offset >> order) / WORD_BITS];
}

static inline bool has_marks(const BuddyAllocator *self, unsigned order) {
    return self->deferring.bitmap != NULL && self->deferring.bitmap->marks[order].current != NULL;
}

static bool is_marked(const BuddyAllocator *self, size_t offset, unsigned order) {
    return has_marks(self, order) && (*word_for(self, offset, order) & bit_for(offset >> order));
}

static void make_current(const BuddyAllocator *self, size_t *word, unsigned order) {
    Marks *const marks = &self->deferring.bitmap->marks[order];
    marks->current = word;
    marks->start = ((size_t)(word - marks->words) * WORD_BITS << order) +
                   ((0 - self->skew) & (size_of(order) - 1));
}

SLOW_PATH static void open_word(BuddyAllocator *self, size_t *word, unsigned order) {
    Bitmap *const bitmap = self->deferring.bitmap;
    const size_t index = (size_t)(word - bitmap->words);
    bitmap->groups[index / WORD_BITS] |= bit_for(index);
    bitmap->top[index / WORD_BITS / WORD_BITS] |= bit_for(index / WORD_BITS);
    if (bitmap->marks[order].words_in_use++ == 0 || word < bitmap->marks[order].current) {
        make_current(self, word, order);
    }
}

/* Returns the first nonzero word after words[index]. The caller knows that there is one. */
static size_t *next_word(const Bitmap *bitmap, size_t index) {
    size_t group = index / WORD_BITS;
    size_t words = bitmap->groups[group] & (0 - bit_for(index));
    if (words == 0) {
        size_t at = ++group / WORD_BITS;
        size_t groups = bitmap->top[at] & (0 - bit_for(group));
        while (groups == 0) {
            groups = bitmap->top[++at];
        }
        group = at * WORD_BITS + lowest_bit(groups);
        words = bitmap->groups[group];
    }
    return &bitmap->words[group * WORD_BITS + lowest_bit(words)];
}

SLOW_PATH static void close_word(BuddyAllocator *self, const size_t *word, unsigned order) {
    Bitmap *const bitmap = self->deferring.bitmap;
    const size_t index = (size_t)(word - bitmap->words);
    if ((bitmap->groups[index / WORD_BITS] &= ~bit_for(index)) == 0) {
        bitmap->top[index / WORD_BITS / WORD_BITS] &= ~bit_for(index / WORD_BITS);
    }
    if (--bitmap->marks[order].words_in_use == 0) {
        bitmap->marks[order].current = NULL;
    } else if (word == bitmap->marks[order].current) {
        make_current(self, next_word(bitmap, index), order);
    }
}

/* Marks `count` blocks that lie side by side, and whose bits share a word. */
static inline void mark(BuddyAllocator *self, size_t offset, unsigned order, size_t count) {
    BUDDY_ASSERT(count > 0 && (offset >> order) % WORD_BITS + count <= WORD_BITS);
    size_t *const word = word_for(self, offset, order);
    const size_t before = *word;
    *word = before | SIZE_MAX >> (WORD_BITS - count) << (offset >> order) % WORD_BITS;
    self->deferring.bitmap->marked_bytes += count << order;
    if (RARELY(before == 0)) {
        open_word(self, word, order);
    }
}

/* Clears `count` marks in one word. `rest` is the value of the word without them. */
static inline void unmark(BuddyAllocator *self, size_t *word, size_t rest, size_t count,
                          unsigned order) {
    BUDDY_ASSERT((*word & rest) == rest && self->deferring.bitmap->marked_bytes >= count << order);
    *word = rest;
    self->deferring.bitmap->marked_bytes -= count << order;
    if (RARELY(rest == 0)) {
        close_word(self, word, order);
    }
}

/* Checks that a marked block is still tagged as deferred. It may not be, if a damaged stack link
 * led to the block and it was handed out from there. */
static inline bool is_still_marked(BuddyAllocator *self, size_t offset, unsigned order) {
    if (RARELY(!is_deferred(self, offset, order))) {
        self->damaged = true;
        return false;
    }
    return true;
}

/* Clears the lowest mark and stores its block's offset. Returns false if that block is no longer
 * deferred. */
static inline bool take_mark(BuddyAllocator *self, unsigned order, size_t *offset) {
    const Marks *const marks = &self->deferring.bitmap->marks[order];
    const size_t bits = *marks->current;
    *offset = marks->start + ((size_t)lowest_bit(bits) << order);
    unmark(self, marks->current, bits & (bits - 1), 1, order);
    return is_still_marked(self, *offset, order);
}

/* ==== 4. Deferred merging ====================================================================
 *
 * Programs ask for the same sizes again and again, so most merges are undone by the next split.
 * We save both by letting a freed block wait as it is, with the tag BUDDY_BLOCK_DEFERRED. It waits
 * in one of two places:
 *   - on the stack of its order. The block that was freed last is reused first, while it is still
 *     in the cache. Nearly every call is one push or one pop;
 *   - once that stack overflows, as a mark in the bitmap. Marking does not write to the block, and
 *     marked blocks are reused in address order, which is how the processor reads memory fastest.
 */

enum {
    BATCH_SHARE = 64,  /* a batch is at most 1/64 of the bytes in use, and of the bytes free */
    WAITING_SHARE = 8, /* marks are merged when they exceed 1/8 of the used part of the arena */
    MOST_SPREAD = 2,   /* they are also merged when the used part is over twice the peak in use */
    ROOMY_SHARE = 4,   /* an arena is roomy while less than 1/4 of it is used */
    TIGHT_BLOCKS = 32, /* deferring pauses when fewer than 32 of the wanted blocks would fit... */
    TIGHT_SHARE = 16,  /* ...or when less than 1/16 of the arena is free */
    PAUSE_REQUESTS = 1024 /* how long a pause lasts, since starting one merges everything */
};

/* ---- The stacks ----------------------------------------------------------------------------- */

/* Checks the tag of the top block. That fails both for an empty stack (NULL) and for a bad link. */
static inline bool can_pop(const BuddyAllocator *self, unsigned order) {
    return is_deferred(self, offset_of(self, self->deferring.stack[order]), order);
}

static inline void push_stack(BuddyAllocator *self, size_t offset, unsigned order) {
    BUDDY_ASSERT(self->deferring.room[order] > 0);
    Links *const block = links_at(self, offset);
    uint8_t *const tag = tag_at(self, offset);
    store_link(&block->next, self->deferring.stack[order]);
    self->deferring.stack[order] = block;
    self->deferring.room[order]--;
    *tag = make_tag(BUDDY_BLOCK_DEFERRED, order);
}

static inline size_t pop_stack(BuddyAllocator *self, unsigned order) {
    BUDDY_ASSERT(can_pop(self, order));
    Links *const block = self->deferring.stack[order];
    self->deferring.stack[order] = load_link(&block->next);
    self->deferring.room[order]++;
    return offset_of(self, block);
}

/* ---- Merging what waits --------------------------------------------------------------------- */

/* Divides a range that has no tags into as few blocks as possible, all free or all reserved. */
static void lay_out(BuddyAllocator *self, size_t start, size_t end, BuddyBlockState state) {
    while (start < end) {
        /* The largest block that both fits the range and is aligned where it starts. */
        const unsigned order = lowest_bit((start + self->skew) | size_of(highest_bit(end - start)));
        if (state == BUDDY_BLOCK_FREE) {
            merge(self, start, order);
        } else {
            *tag_at(self, start) = make_tag(state, order);
            self->reserved_bytes += size_of(order);
        }
        start += size_of(order);
    }
}

/* Merges all marked blocks of one order. They are visited in address order, so each run of adjacent
 * blocks is freed as one range. */
static void merge_marks(BuddyAllocator *self, unsigned order) {
    size_t start = 0;
    size_t end = 0;
    while (has_marks(self, order)) {
        const Marks marks = self->deferring.bitmap->marks[order];
        size_t count = 0;
        for (size_t bits = *marks.current; bits != 0; bits &= bits - 1, count++) {
            const size_t offset = marks.start + ((size_t)lowest_bit(bits) << order);
            if (!is_still_marked(self, offset, order)) {
                continue;
            }
            *tag_at(self, offset) = NO_BLOCK;
            if (offset != end) {
                lay_out(self, start, end, BUDDY_BLOCK_FREE);
                start = offset;
            }
            end = offset + size_of(order);
        }
        unmark(self, marks.current, 0, count, order);
    }
    lay_out(self, start, end, BUDDY_BLOCK_FREE);
}

/* Turns a stack's blocks into marks, or merges them if there is no bitmap. */
static void empty_stack(BuddyAllocator *self, unsigned order) {
    while (can_pop(self, order) &&
           !is_marked(self, offset_of(self, self->deferring.stack[order]), order)) {
        const size_t offset = pop_stack(self, order);
        if (self->deferring.bitmap != NULL) {
            mark(self, offset, order, 1);
        } else {
            plain_free(self, offset, order);
        }
    }
    self->damaged |= self->deferring.stack[order] != NULL;
    self->deferring.stack[order] = NULL;
}

void buddy_merge_deferred(BuddyAllocator *allocator) {
    const unsigned limit = allocator->deferring.limit == 0 ? 0 : allocator->order_limit;
    for (unsigned order = allocator->min_order; order < limit; order++) {
        empty_stack(allocator, order);
        merge_marks(allocator, order);
    }
}

void buddy_set_merge_mode(BuddyAllocator *allocator, BuddyMergeMode mode) {
    buddy_merge_deferred(allocator);
    allocator->deferring.pause = 0;
    allocator->deferring.limit = mode == BUDDY_MERGE_EAGER ? 0 : BUDDY_DEFER_LIMIT;
    for (unsigned order = 0; order <= MAX_ORDER; order++) {
        allocator->deferring.room[order] = allocator->deferring.limit;
    }
}

/* Deferred blocks are of no use to larger requests, so they can make the used part of the arena
 * grow for no reason. Before a split, we therefore merge them all if the marked ones are over 1/8
 * of the used part, or if the used part is over twice the peak bytes in use.
 *
 * In a roomy arena the used part may then grow by 1/8 before the next merge, so that a program that
 * repeats the same work does not pay for a merge in every round. In a fuller arena that growth
 * could break up one of the last large blocks, so marks get no such allowance. */
static void merge_before_growing(BuddyAllocator *self, unsigned order) {
    Bitmap *const bitmap = self->deferring.bitmap;
    /* The used part is all unreserved memory except the free blocks that could serve `order`. */
    size_t used = self->memory_size - self->reserved_bytes;
    for (size_t lists = self->nonempty >> order << order; lists != 0; lists &= lists - 1) {
        used -= self->free_count[lowest_bit(lists)] << lowest_bit(lists);
    }
    const size_t most = MOST_SPREAD * self->peak_bytes_in_use;
    const bool many_wait = bitmap->marked_bytes > used / WAITING_SHARE;
    const bool is_roomy = used < (self->memory_size - self->reserved_bytes) / ROOMY_SHARE;
    if ((many_wait && !is_roomy) || (used > bitmap->allowance && (many_wait || used > most))) {
        bitmap->allowance = smaller(used + used / WAITING_SHARE, most);
        buddy_merge_deferred(self);
    }
}

/* ---- When a stack is empty, or full ---------------------------------------------------------- */

static inline size_t vacant_bytes(const BuddyAllocator *self) {
    return self->memory_size - self->reserved_bytes - self->bytes_in_use;
}

/* Merges every deferred block, and switches to eager mode for PAUSE_REQUESTS requests. */
static void pause_deferring(BuddyAllocator *self) {
    buddy_set_merge_mode(self, BUDDY_MERGE_EAGER);
    self->deferring.pause = PAUSE_REQUESTS;
}

/* Whether the arena is too full to defer. Deferring scatters blocks, which causes refusals if the
 * arena is nearly full, or if it is over a quarter full and the request is large. */
static inline bool is_tight(const BuddyAllocator *self, unsigned order) {
    const size_t vacant = vacant_bytes(self);
    const size_t usable = vacant + self->bytes_in_use;
    return vacant < usable / TIGHT_SHARE ||
           (vacant / TIGHT_BLOCKS < size_of(order) &&
            self->bytes_in_use + size_of(order) > usable / ROOMY_SHARE);
}

/* Takes the smallest block from `order` on, free or deferred, which keeps the memory in use
 * compact. Returns its order, or order_limit if there is none. */
static unsigned take_smallest(BuddyAllocator *self, unsigned order, size_t *offset) {
    const unsigned listed = smallest_free(self, order);
    for (; order < listed; order++) {
        if (can_pop(self, order)) {
            *offset = pop_stack(self, order);
            return order;
        }
        if (has_marks(self, order) && take_mark(self, order, offset)) {
            return order;
        }
    }
    *offset = listed == self->order_limit ? 0 : pop_free(self, listed);
    return listed;
}

/* A program that asks for one block of a size usually asks for more. So this cuts a batch of blocks
 * at once, returns the first, and leaves the others deferred for the next requests. */
static void *cut_batch(BuddyAllocator *self, unsigned order) {
    if (self->deferring.bitmap != NULL) {
        merge_before_growing(self, order);
    }
    size_t offset;
    const unsigned found = take_smallest(self, order, &offset);
    if (found == self->order_limit) {
        buddy_merge_deferred(self);
        return plain_alloc(self, order);
    }
    const size_t bytes = smaller(self->bytes_in_use, vacant_bytes(self)) / BATCH_SHARE;
    const size_t places = self->deferring.bitmap != NULL
                              ? WORD_BITS - (offset >> order) % WORD_BITS
                              : smaller(BUDDY_BATCH, self->deferring.room[order]);
    const unsigned levels =
        highest_bit(smaller(smaller(bytes, size_of(found)) >> order, places) | 1);
    split(self, offset, found, order + levels);
    uint8_t *const tags = tag_at(self, offset);
    const unsigned stride = order - self->min_order;
    for (size_t index = size_of(levels) - 1; index > 0; index--) {
        if (self->deferring.bitmap == NULL) {
            push_stack(self, offset + (index << order), order);
        }
        tags[index << stride] = make_tag(BUDDY_BLOCK_DEFERRED, order);
    }
    if (self->deferring.bitmap != NULL && levels > 0) {
        mark(self, offset + size_of(order), order, size_of(levels) - 1);
    }
    return make_live(self, offset, order);
}

SLOW_PATH static void *alloc_by_splitting(BuddyAllocator *restrict self, unsigned order) {
    void *const block = plain_alloc(self, order);
    return block == NULL ? NULL : hand_out(block, size_of(order));
}

SLOW_PATH static void *alloc_from_batch(BuddyAllocator *self, unsigned order) {
    if (is_tight(self, order)) {
        pause_deferring(self);
        return alloc_by_splitting(self, order);
    }
    void *const block = cut_batch(self, order);
    return block == NULL ? NULL : hand_out(block, size_of(order));
}

SLOW_PATH static void *alloc_after_a_pause(BuddyAllocator *self, unsigned order) {
    buddy_set_merge_mode(self, BUDDY_MERGE_DEFERRED);
    return alloc_from_batch(self, order);
}

SLOW_PATH static void *alloc_from_marks(BuddyAllocator *restrict self, unsigned order) {
    size_t offset;
    self->deferring.room[order] = self->deferring.limit; /* frees may use the stack again */
    if (RARELY(!has_marks(self, order) || !take_mark(self, order, &offset))) {
        return alloc_from_batch(self, order);
    }
    return hand_out(make_live(self, offset, order), size_of(order));
}

/* Serves a request whose stack is empty. In eager mode that is every request, and most of those
 * need no split. */
SLOW_PATH static void *alloc_slow(BuddyAllocator *restrict self, unsigned order) {
    if (RARELY(order >= self->order_limit)) {
        return refuse(self);
    }
    if (self->deferring.limit != 0) {
        return alloc_from_marks(self, order);
    }
    if (self->deferring.pause != 0) {
        self->deferring.pause = is_tight(self, order) ? PAUSE_REQUESTS : self->deferring.pause - 1;
        if (self->deferring.pause == 0) {
            return alloc_after_a_pause(self, order);
        }
    }
    if (self->free[order] == NULL) {
        return alloc_by_splitting(self, order);
    }
    return hand_out(make_live(self, pop_free(self, order), order), size_of(order));
}

SLOW_PATH static BuddyStatus free_by_merging(BuddyAllocator *restrict self, size_t offset,
                                             unsigned order) {
    plain_free(self, offset, order);
    return BUDDY_OK;
}

static inline BuddyStatus free_by_marking(BuddyAllocator *self, size_t offset, unsigned order) {
    *tag_at(self, offset) = make_tag(BUDDY_BLOCK_DEFERRED, order);
    mark(self, offset, order, 1);
    return BUDDY_OK;
}

/* A full stack means that the program is freeing many scattered blocks. Reusing those in stack
 * order would cut up an arena that is otherwise empty. So they become marks, which are reused
 * lowest address first. If there is no bitmap, they are merged instead. */
SLOW_PATH static BuddyStatus free_in_a_mass(BuddyAllocator *self, size_t offset, unsigned order) {
    if (self->deferring.bitmap == NULL) {
        pause_deferring(self);
        return free_by_merging(self, offset, order);
    }
    empty_stack(self, order);
    self->deferring.room[order] = 0; /* until the next request of this size */
    return free_by_marking(self, offset, order);
}

/* Frees a block whose stack has no room, because it is full or because this is eager mode. */
SLOW_PATH static BuddyStatus free_slow(BuddyAllocator *restrict self, size_t offset,
                                       unsigned order) {
    if (self->deferring.limit == 0) {
        if (buddy_is_free(self, offset, order)) {
            return free_by_merging(self, offset, order);
        }
        *tag_at(self, offset) = NO_BLOCK; /* most frees need no merge, and end here */
        push_free(self, offset, order);
        return BUDDY_OK;
    }
    if (RARELY(self->deferring.stack[order] != NULL || self->deferring.bitmap == NULL)) {
        return free_in_a_mass(self, offset, order);
    }
    return free_by_marking(self, offset, order);
}

/* ==== 5. Ranges, and the rest of the malloc family ===========================================
 *
 * `claim` takes any unused range out of the arena, even one that cuts across blocks. realloc uses
 * it to grow a block in place, and buddy_reserve to keep a range out of use.
 * In this part, a block is called vacant if it is free or deferred.
 */

static inline bool is_power_of_two(size_t value) {
    return value != 0 && (value & (value - 1)) == 0;
}

static inline bool in_arena(const BuddyAllocator *self, size_t offset, size_t size) {
    return offset <= self->memory_size && size <= self->memory_size - offset;
}

static inline unsigned order_at(const BuddyAllocator *self, size_t offset) {
    return *tag_at(self, offset) & ((1U << STATE_SHIFT) - 1);
}

static inline BuddyBlockState state_at(const BuddyAllocator *self, size_t offset) {
    return (BuddyBlockState)(*tag_at(self, offset) >> STATE_SHIFT);
}

static inline size_t block_end(const BuddyAllocator *self, size_t offset) {
    return offset + size_of(order_at(self, offset));
}

/* The start of the block that holds the byte at `offset`. */
static size_t block_around(const BuddyAllocator *self, size_t offset) {
    for (unsigned order = self->min_order; checked_tag(self, offset) == NO_BLOCK; order++) {
        offset = align_down(self, offset, order);
    }
    return offset;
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

/* Removes a range from the blocks that it overlaps, which are all vacant or all reserved, and
 * leaves it with no tags. The parts of those blocks outside the range become new blocks in
 * `state`. */
static void cut_out(BuddyAllocator *self, size_t start, size_t end, BuddyBlockState state) {
    if (start == end) {
        return;
    }
    const size_t first = block_around(self, start);
    size_t at = first;
    while (at < end) {
        const unsigned order = order_at(self, at);
        if (state_at(self, at) == BUDDY_BLOCK_FREE) {
            unlink_free(self, at, order);
        } else if (is_marked(self, at, order)) {
            size_t *const word = word_for(self, at, order);
            unmark(self, word, *word & ~bit_for(at >> order), 1, order);
        }
        self->reserved_bytes -= state == BUDDY_BLOCK_RESERVED ? size_of(order) : 0;
        *tag_at(self, at) = NO_BLOCK;
        at += size_of(order);
    }
    lay_out(self, first, start, state);
    lay_out(self, end, at, state);
}

/* Describes a run of adjacent vacant blocks. */
typedef struct Vacancy {
    size_t end;      /* at the first block that is live or reserved, or where the search ended */
    size_t deferred; /* how many of the blocks are deferred */
    size_t stacked;  /* bit k is set if one of the blocks is on the stack of order k */
} Vacancy;

static void cut_out_vacant(BuddyAllocator *self, size_t start, Vacancy vacancy) {
    /* A stack is singly linked, so we empty all of it to get at a block in its middle. */
    for (size_t orders = vacancy.stacked; orders != 0; orders &= orders - 1) {
        empty_stack(self, lowest_bit(orders));
    }
    cut_out(self, start, vacancy.end, BUDDY_BLOCK_FREE);
}

/* Finds how far the vacant blocks reach from `start`, up to `end`. If many of them are deferred, it
 * merges them, so that later calls need not walk over them again. */
static Vacancy find_vacancy(BuddyAllocator *self, size_t start, size_t end) {
    Vacancy vacancy = {start, 0, 0};
    while (vacancy.end < end) {
        const size_t at = block_around(self, vacancy.end);
        const BuddyBlockState state = state_at(self, at);
        if (state == BUDDY_BLOCK_LIVE || state == BUDDY_BLOCK_RESERVED) {
            break;
        }
        if (state == BUDDY_BLOCK_DEFERRED) {
            const unsigned order = order_at(self, at);
            vacancy.deferred++;
            vacancy.stacked |= is_marked(self, at, order) ? 0 : size_of(order);
        }
        vacancy.end = smaller(block_end(self, at), end);
    }
    if (vacancy.deferred > BUDDY_BATCH) {
        cut_out_vacant(self, start, vacancy);
        lay_out(self, start, vacancy.end, BUDDY_BLOCK_FREE);
        vacancy.stacked = 0;
    }
    return vacancy;
}

/* Takes a range away from the allocator, if all of it is vacant. */
static bool claim(BuddyAllocator *self, size_t start, size_t end) {
    const Vacancy vacancy = find_vacancy(self, start, end);
    if (vacancy.end != end) {
        return false;
    }
    cut_out_vacant(self, start, vacancy);
    hand_out(self->arena + start, end - start);
    return true;
}

/* Gives an untagged range to the allocator. */
static void donate(BuddyAllocator *self, size_t start, size_t end) {
    hide(self->arena + start, end - start);
    lay_out(self, start, end, BUDDY_BLOCK_FREE);
}

void *buddy_calloc(BuddyAllocator *allocator, size_t count, size_t size) {
    if (size != 0 && count > SIZE_MAX / size) {
        return refuse(allocator);
    }
    void *const block = buddy_alloc(allocator, count * size);
    return block == NULL ? NULL : memset(block, 0, count * size);
}

void *buddy_aligned_alloc(BuddyAllocator *allocator, size_t alignment, size_t size) {
    /* A block's distance from `origin` is a multiple of its size. So if `origin` has the alignment,
     * every block of at least `alignment` bytes has it too. */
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

size_t buddy_good_size(const BuddyAllocator *allocator, size_t size) {
    const unsigned order = order_for(size, allocator->block_mask);
    return order < allocator->order_limit ? size_of(order) : size;
}

/* Grows a live block into the block of `order` that encloses it, if the rest of that is vacant. */
static void *absorb_buddies(BuddyAllocator *self, size_t offset, size_t old_size, unsigned order) {
    const size_t start = align_down(self, offset, order);
    const size_t end = start + size_of(order);
    if (!in_arena(self, start, size_of(order)) ||
        find_vacancy(self, offset + old_size, end).end != end || !claim(self, start, offset)) {
        return NULL;
    }
    claim(self, offset + old_size, end);
    if (start != offset) {
        /* The two places are at least old_size apart, so they do not overlap and memcpy is safe. */
        memcpy(self->arena + start, self->arena + offset, old_size);
    }
    *tag_at(self, offset) = NO_BLOCK;
    self->bytes_in_use -= old_size;
    return make_live(self, start, order);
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
        make_live(allocator, offset, order);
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

/* ==== 6. Setting up and resizing =============================================================
 *
 * The metadata is the struct, the table and the bitmap. Where it lies depends on the Source:
 *     FROM_SYSTEM   [struct table bitmap] from calloc, and [arena] from malloc
 *     TWO_BUFFERS   the same, in the caller's memory
 *     ONE_BUFFER    [struct arena guard table bitmap]
 */

enum {
    GUARD_BYTES = sizeof(void *),     /* so that a short overrun of the arena misses the table */
    STATE_ALIGNMENT = sizeof(void *), /* no member of the struct or the bitmap is wider */
    ROOMY_BUFFER_SHIFT = 22           /* below 4 MiB, buddy_init spends no memory on a bitmap */
};

static unsigned basic_order(size_t basic_block_size) {
    return order_for(basic_block_size, BUDDY_MIN_BLOCK_SIZE - 1);
}

/* The bytes from `address` up to the next multiple of `alignment`. */
static size_t padding(uintptr_t address, size_t alignment) {
    return (size_t)(0 - address) & (alignment - 1);
}

static size_t block_padding(uintptr_t address, unsigned order) {
    return padding(address, smaller(size_of(order), BUDDY_MAX_ALIGNMENT));
}

/* Returns how many basic blocks fit in a buffer, if each costs `stride` bytes and `overhead` bytes
 * are set aside. Returns 0 if the buffer is too large to exist at `start`. */
static size_t blocks_in(uintptr_t start, size_t size, size_t overhead, size_t stride) {
    const bool possible = size <= PTRDIFF_MAX && size <= UINTPTR_MAX - start;
    return possible && size > overhead ? (size - overhead) / stride : 0;
}

/* Each order needs half as many words as the one below, and one more for rounding. */
static size_t bitmap_words(size_t blocks) {
    return 2 * (blocks / WORD_BITS) + highest_bit(blocks) + 1;
}

/* Returns the bytes that a bitmap needs, padding included. Returns 0 if the arena has so few blocks
 * that they all fit on a stack, since it then needs no bitmap. */
static size_t bitmap_size(size_t blocks, unsigned min_order) {
    if (blocks <= BUDDY_DEFER_LIMIT) {
        return 0;
    }
    const size_t groups = bitmap_words(blocks) / WORD_BITS + 1;
    return STATE_ALIGNMENT - 1 + sizeof(Bitmap) +
           (min_order + highest_bit(blocks) + 1) * sizeof(Marks) +
           (bitmap_words(blocks) + groups + groups / WORD_BITS + 1) * sizeof(size_t);
}

static size_t metadata_size_for(size_t blocks, unsigned min_order) {
    return STATE_ALIGNMENT - 1 + sizeof(BuddyAllocator) + blocks + bitmap_size(blocks, min_order);
}

/* Sets up a bitmap for `blocks` basic blocks, just after a table of `blocks` tags. That memory must
 * already be zeroed. */
static void start_bitmap(BuddyAllocator *self, size_t blocks) {
    uint8_t *const place = self->tags + blocks;
    Bitmap *const bitmap = (void *)(place + padding((uintptr_t)place, STATE_ALIGNMENT));
    const unsigned levels = highest_bit(blocks) + 1;
    size_t *words = bitmap->words = (void *)&bitmap->marks[self->min_order + levels];
    bitmap->groups = words + bitmap_words(blocks);
    bitmap->top = bitmap->groups + bitmap_words(blocks) / WORD_BITS + 1;
    bitmap->blocks = blocks;
    for (unsigned level = 0; level < levels; level++) {
        bitmap->marks[self->min_order + level].words = words;
        words += (blocks >> level) / WORD_BITS + 1;
    }
    self->deferring.bitmap = bitmap;
}

/* Adds a bitmap if it fits, along with the table, in `room` bytes. Both are sized for up to `spare`
 * extra basic blocks, so that the arena can grow. `spare` is halved until they fit. */
static void add_bitmap(BuddyAllocator *self, size_t room, size_t spare) {
    size_t blocks = self->tag_count + smaller(spare, room - self->tag_count);
    while (blocks > self->tag_count && bitmap_size(blocks, self->min_order) > room - blocks) {
        blocks = self->tag_count + (blocks - self->tag_count) / 2;
    }
    const size_t size = bitmap_size(blocks, self->min_order);
    if (size != 0 && size <= room - blocks) {
        memset(hand_out(self->tags + blocks, size), 0, size);
        start_bitmap(self, blocks);
    }
}

/* Fills in an allocator whose table follows it, and whose arena has no blocks laid out yet. */
static BuddyAllocator *start_up(void *place, void *arena, size_t blocks, unsigned min_order) {
    BuddyAllocator *const self = memset(place, 0, sizeof *self);
    self->arena = arena;
    self->tags = (uint8_t *)(self + 1);
    self->memory_size = blocks << min_order;
    self->tag_count = blocks;
    self->order_limit = highest_bit(self->memory_size) + 1;
    self->block_mask = size_of(min_order) - 1;
    self->min_order = min_order;
    self->skew = 0 - padding((uintptr_t)arena, BUDDY_MAX_ALIGNMENT);
    buddy_set_merge_mode(self, BUDDY_MERGE_DEFERRED);
    return self;
}

#ifndef BUDDY_FREESTANDING
#ifdef __linux__
#include <sys/mman.h>
#endif
#ifdef MADV_HUGEPAGE
#define ADVISE_HUGE_PAGES(start, size) ((void)madvise(start, size, MADV_HUGEPAGE))
#else
#define ADVISE_HUGE_PAGES(start, size) ((void)(start), (void)(size))
#endif

/* Huge pages save a large arena most of its page faults and TLB misses. But the first split writes
 * links at every offset that is a power of two, and each write would make the system supply a whole
 * huge page. So those places keep small pages, and an arena that is hardly used takes little
 * RAM. */
static void ask_for_huge_pages(unsigned char *arena, size_t size) {
    const size_t huge_page = BUDDY_MAX_ALIGNMENT;
    /* malloc gives 64 MiB or more a mapping of its own, so the advice ends when it is freed. */
    const bool large = size / huge_page >= 32;
    for (size_t at = 2 * huge_page; large && at + huge_page < size; at *= 2) {
        ADVISE_HUGE_PAGES(arena + at + huge_page, smaller(at, size - at) - huge_page);
    }
}

static BuddyAllocator *start_in_system_memory(void *place, void *arena, size_t blocks,
                                              unsigned min_order) {
    BuddyAllocator *const self = start_up(place, arena, blocks, min_order);
    self->source = FROM_SYSTEM;
    self->tag_capacity = blocks;
    if (bitmap_size(blocks, min_order) != 0) {
        start_bitmap(self, blocks);
    }
    ask_for_huge_pages(arena, self->memory_size);
    return self;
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
    const bool is_roomy = (uint64_t)buffer_size >> ROOMY_BUFFER_SHIFT != 0;
    const size_t bitmap_bytes = is_roomy ? bitmap_size(buffer_size >> order, order) : 0;
    const size_t blocks =
        blocks_in(start, buffer_size, lead_bytes + GUARD_BYTES + bitmap_bytes, size_of(order) + 1);
    if (blocks == 0) {
        return NULL;
    }
    unsigned char *const bytes = buffer;
    hand_out(bytes, buffer_size); /* an earlier allocator may have hidden parts of it */
    BuddyAllocator *const self = start_up(bytes + gap, bytes + lead_bytes, blocks, order);
    self->source = ONE_BUFFER;
    self->lead_bytes = lead_bytes;
    self->tags = memset(self->arena + self->memory_size + GUARD_BYTES, NO_BLOCK, blocks);
    add_bitmap(self, blocks + bitmap_bytes, 0);
    donate(self, 0, self->memory_size);
    return self;
}

size_t buddy_metadata_size(size_t basic_block_size, size_t memory_size) {
    const unsigned order = basic_order(basic_block_size);
    return order > MAX_ORDER ? 0 : metadata_size_for(memory_size >> order, order);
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
    hand_out(metadata, gap + sizeof(BuddyAllocator) + blocks);
    BuddyAllocator *const self = start_up((unsigned char *)metadata + gap,
                                          (unsigned char *)memory + lead_bytes, blocks, order);
    self->source = TWO_BUFFERS;
    self->lead_bytes = lead_bytes;
    self->tag_capacity = tag_capacity;
    memset(self->tags, NO_BLOCK, blocks);
    add_bitmap(self, tag_capacity, 0);
    lay_out(self, 0, self->memory_size, BUDDY_BLOCK_RESERVED);
    return self;
}

BuddyAllocator *buddy_init_split(void *metadata, size_t metadata_size, void *memory,
                                 size_t memory_size, size_t basic_block_size) {
    if ((uintptr_t)metadata - (uintptr_t)memory < memory_size ||
        (uintptr_t)memory - (uintptr_t)metadata < metadata_size) {
        return NULL; /* they overlap */
    }
    BuddyAllocator *const self =
        buddy_init_reserved(metadata, metadata_size, memory, memory_size, basic_block_size);
    if (self != NULL) {
        buddy_release(self, self->arena, self->memory_size);
    }
    return self;
}

/* Moves the table as memmove would. A freestanding build may use only memset and memcpy. */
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
    if (allocator->deferring.bitmap != NULL &&
        (table_moves || blocks > allocator->deferring.bitmap->blocks)) {
        /* The table is about to overwrite the bitmap, so merge the marked blocks and drop it. */
        buddy_merge_deferred(allocator);
        allocator->deferring.bitmap = NULL;
    }
    const size_t kept = smaller(new_end, old_end) >> order;
    if (table_moves) {
        expose(allocator->arena + new_end, GUARD_BYTES + blocks);
        move_table(allocator, allocator->arena + new_end + GUARD_BYTES, kept);
    }
    memset(allocator->tags + kept, NO_BLOCK, blocks - kept);
    allocator->memory_size = new_end;
    allocator->tag_count = blocks;
    allocator->order_limit = highest_bit(new_end) + 1;
    if (allocator->source == TWO_BUFFERS && allocator->deferring.bitmap == NULL) {
        add_bitmap(allocator, allocator->tag_capacity, blocks); /* enough to double the arena */
    }
    donate(allocator, kept << order, new_end);
    return BUDDY_OK;
}

/* ==== 7. Looking inside ======================================================================
 *
 * Functions that report on free blocks by size merge the deferred blocks first. Their figures then
 * describe a plain buddy system.
 */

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
    for (unsigned order = allocator->min_order; order < allocator->order_limit; order++) {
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

/* ==== 8. Checking ============================================================================
 *
 * The table, the lists and the counters each say what is free. They must agree.
 */

/* Whether the tag at `offset` describes an aligned block inside the arena, with no tag inside it
 * and, if it is free, no free buddy. */
static bool block_is_sound(const BuddyAllocator *self, size_t offset) {
    const uint8_t *const tags = tag_at(self, offset);
    const unsigned order = order_at(self, offset);
    if (order < self->min_order || order > highest_bit(self->memory_size - offset) ||
        align_down(self, offset, order) != offset) {
        return false;
    }
    for (size_t index = 1; index < size_of(order - self->min_order); index++) {
        if (tags[index] != NO_BLOCK) {
            return false;
        }
    }
    return state_at(self, offset) != BUDDY_BLOCK_FREE || !buddy_is_free(self, offset, order);
}

/* Whether a list holds exactly `count` blocks, all tagged `tag`. A cycle makes it too long. */
static bool list_is_sound(const BuddyAllocator *self, Links *block, size_t count, uint8_t tag) {
    for (const Links *prev = NULL; count > 0; count--) {
        if (checked_tag(self, offset_of(self, block)) != tag ||
            (tag >> STATE_SHIFT == BUDDY_BLOCK_FREE && prev != NULL &&
             load_link(&block->prev) != prev)) {
            return false;
        }
        prev = block;
        block = load_link(&block->next);
    }
    return block == NULL;
}

BuddyStatus buddy_check(const BuddyAllocator *allocator) {
    size_t live_bytes = 0;
    size_t unmarked_bytes = 0; /* of free and deferred blocks that are not in the bitmap */
    size_t marked_bytes = 0;
    for (size_t at = 0; at < allocator->memory_size; at = block_end(allocator, at)) {
        if (!block_is_sound(allocator, at)) {
            return BUDDY_CORRUPT;
        }
        const BuddyBlockState state = state_at(allocator, at);
        if (state == BUDDY_BLOCK_LIVE) {
            live_bytes += block_end(allocator, at) - at;
        } else if (state != BUDDY_BLOCK_RESERVED) {
            const bool marked = is_marked(allocator, at, order_at(allocator, at));
            *(marked ? &marked_bytes : &unmarked_bytes) += block_end(allocator, at) - at;
        }
    }
    size_t listed_bytes = 0;
    size_t nonempty = 0;
    for (unsigned order = 1; order <= MAX_ORDER; order++) {
        const size_t merged = allocator->free_count[order];
        const size_t room = allocator->deferring.room[order];
        const bool is_marking = room == 0 && allocator->deferring.stack[order] == NULL;
        const size_t deferred = is_marking ? 0 : allocator->deferring.limit - room;
        if (room > allocator->deferring.limit ||
            !list_is_sound(allocator, allocator->free[order], merged,
                           make_tag(BUDDY_BLOCK_FREE, order)) ||
            !list_is_sound(allocator, allocator->deferring.stack[order], deferred,
                           make_tag(BUDDY_BLOCK_DEFERRED, order))) {
            return BUDDY_CORRUPT;
        }
        listed_bytes += (merged + deferred) << order;
        nonempty |= (size_t)(merged != 0) << order;
    }
    const bool sums_agree =
        listed_bytes == unmarked_bytes &&
        marked_bytes ==
            (allocator->deferring.bitmap == NULL ? 0 : allocator->deferring.bitmap->marked_bytes) &&
        nonempty == allocator->nonempty && live_bytes == allocator->bytes_in_use &&
        live_bytes <= allocator->peak_bytes_in_use;
    return sums_agree && !allocator->damaged ? BUDDY_OK : BUDDY_CORRUPT;
}

/* ==== 9. The platform ======================================================================== */

#if CHAR_BIT != 8 || UINTPTR_MAX < SIZE_MAX || UINTPTR_MAX > 0xffffffffffffffff ||                 \
    (SIZE_MAX != 0xffff && SIZE_MAX != 0xffffffff && SIZE_MAX != 0xffffffffffffffff)
#error "BuddyAllocator needs 8-bit bytes, sizes of 16, 32 or 64 bits, and pointers of up to 64"
#endif

#if defined(__GNUC__) && SIZE_MAX > UINT_MAX
#define HIGHEST_BIT(word) ((unsigned)__builtin_clzll(word) ^ 63U)
#define LOWEST_BIT(word) ((unsigned)__builtin_ctzll(word))
#elif defined(__GNUC__)
#define HIGHEST_BIT(word) ((unsigned)__builtin_clz(word) ^ (WORD_BITS - 1U))
#elif defined(_MSC_VER) && defined(_WIN64)
#include <intrin.h>
static inline unsigned HIGHEST_BIT(size_t word) {
    unsigned long bit;
    _BitScanReverse64(&bit, word);
    return (unsigned)bit;
}
#else
/* A binary search narrows the highest 1 bit down to a group of four bits. The constant 0xffffaa50
 * is a lookup table for that group: 16 answers of two bits each. */
static inline unsigned HIGHEST_BIT(uint64_t word) {
    unsigned bit = (unsigned)(word > 0xffffffff) << 5;
    bit += (unsigned)(word >> bit > 0xffff) << 4;
    bit += (unsigned)(word >> bit > 0xff) << 3;
    bit += (unsigned)(word >> bit > 0xf) << 2;
    return bit + (unsigned)(0xffffaa50 >> 2 * (word >> bit) & 3);
}
#endif
#ifndef LOWEST_BIT
#define LOWEST_BIT(word) HIGHEST_BIT((word) & (0 - (word)))
#endif

static inline unsigned highest_bit(size_t word) {
    BUDDY_ASSERT(word != 0);
    return HIGHEST_BIT(word);
}

static inline unsigned lowest_bit(size_t word) {
    BUDDY_ASSERT(word != 0);
    return LOWEST_BIT(word);
}

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define BUDDY_ASAN
#endif
#endif

#if defined(BUDDY_ASAN) || defined(__SANITIZE_ADDRESS__)
#include <sanitizer/asan_interface.h>
#define TELL_CHECKER(asan, valgrind) __asan_##asan##_memory_region(start, size)
#elif defined(BUDDY_VALGRIND)
#include <valgrind/memcheck.h>
#define TELL_CHECKER(asan, valgrind) ((void)VALGRIND_MAKE_MEM_##valgrind(start, size))
#else
#define TELL_CHECKER(asan, valgrind) ((void)start, (void)size)
#endif

static inline void hide(const void *start, size_t size) {
    TELL_CHECKER(poison, NOACCESS);
}

static inline void expose(const void *start, size_t size) {
    TELL_CHECKER(unpoison, DEFINED);
}

static inline void *hand_out(void *start, size_t size) {
    TELL_CHECKER(unpoison, UNDEFINED);
    return start;
}

/* The program may have stored any type in the bytes that now hold a link. may_alias stops the
 * compiler from assuming that those stores and ours are to different memory. */
#ifdef __GNUC__
typedef void *__attribute__((may_alias)) Link;
#else
typedef void *Link;
#endif

static inline void *load_link(void *const *link) {
    expose(link, sizeof *link);
    void *const value = *(const Link *)link;
    hide(link, sizeof *link);
    return value;
}

static inline void store_link(void **link, void *value) {
    expose(link, sizeof *link);
    *(Link *)link = value;
    hide(link, sizeof *link);
}
