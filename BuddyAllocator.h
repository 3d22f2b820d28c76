/* A buddy-system memory allocator. Copy this file and BuddyAllocator.c; they need nothing else.
 *
 * An allocator hands out blocks of one arena. Every block is the basic block size times a power of
 * two, has no header, and lies at an address that is a multiple of its size (of 2 MiB, if it is
 * larger). Metadata is about 2 KiB (600 bytes with 32-bit pointers) plus a byte per basic block.
 * An arena of over 1024 basic blocks also has a bitmap, of up to 1 KiB plus 2 bits per basic block.
 *
 * Rounding up to a power of two wastes up to half of each block, and about a quarter on average.
 *
 * Free blocks hold the links of the free lists, so a write after free can damage a list. Every link
 * is checked before use, so no call crashes, and no live block is changed or handed out again. Free
 * blocks behind a bad link may be lost, and from then on buddy_check reports BUDDY_CORRUPT.
 *
 * An allocator is for one thread at a time. Separate allocators share nothing.
 * The `allocator` argument must be a live allocator; only buddy_destroy accepts NULL.
 *
 * Costs are worst cases, in steps of constant time, with
 *     L  the number of block sizes: log2(memory size / basic block size) + 1;
 *     D  the number of deferred blocks, which are free but not merged yet (see BuddyMergeMode).
 *        A free adds at most one, and a split at most BUDDY_BATCH. One call may have to merge them
 *        all, but each is merged only once. Without a bitmap, D is at most BUDDY_DEFER_LIMIT * L.
 * Each cost holds for both merge modes: read it with D = 0 for BUDDY_MERGE_EAGER. Finding the
 * next block in the bitmap also takes a step for each 262,144 basic blocks that it skips.
 *
 * It is C99, for any machine with 8-bit bytes and with sizes of 16, 32 or 64 bits.
 *
 * Macros for compiling BuddyAllocator.c:
 *     BUDDY_FREESTANDING  needs only memset and memcpy. Leaves out buddy_create, buddy_destroy and
 *                         buddy_print_free_lists. Define it wherever this header is included.
 *     BUDDY_VALGRIND      tells Memcheck which blocks are free. AddressSanitizer needs no macro.
 *     BUDDY_ASSERT(c)     checks internal invariants. By default it does nothing.
 */
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#ifndef BUDDY_FREESTANDING
#include <stdio.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define BUDDY_VERSION "1.2.0"

/* Blocks are aligned to at most 2 MiB, the size of a huge page, since more would waste address
 * space. With a 16-bit size_t, the limit is the size of the largest possible block. */
#if SIZE_MAX > 0xffff
#define BUDDY_MAX_ALIGNMENT 2097152
#else
#define BUDDY_MAX_ALIGNMENT 16384
#endif

enum {
    BUDDY_MIN_BLOCK_SIZE = 16, /* room for the two links of a free block */
    BUDDY_DEFER_LIMIT = 1024,  /* the most freed blocks of one size that wait on its stack */
    BUDDY_BATCH = 64           /* the most blocks that are cut in one batch */
};

typedef struct BuddyAllocator BuddyAllocator;

/* A call that fails changes no live or reserved block. It may merge deferred ones. */
typedef enum BuddyStatus {
    BUDDY_OK = 0,
    BUDDY_FOREIGN_POINTER,  /* outside the arena, or in a reserved range */
    BUDDY_INTERIOR_POINTER, /* inside a live block, but not its start */
    BUDDY_DOUBLE_FREE,      /* in memory that is already free */
    BUDDY_BAD_RANGE,        /* a range or size that the arena or its metadata cannot hold */
    BUDDY_BUSY,             /* the range holds a live or reserved block */
    BUDDY_NOT_RESERVED,     /* part of the range is not reserved */
    BUDDY_CORRUPT           /* an invariant is broken */
} BuddyStatus;

/* ---- The assignment ------------------------------------------------------------------------- */

#ifndef BUDDY_FREESTANDING
/* Makes an allocator over one arena from malloc. The basic block size is rounded up to
 * a power of two, 16 at least, and the memory size up to a multiple of that. All of it is usable,
 * as a sequence of power-of-two blocks with the largest first. On Linux, an arena of 64 MiB or more
 * asks for transparent huge pages.
 * Fails: NULL if memory_size is 0, if a size is too large, or if the system has no such memory.
 * Cost: L. It writes only the links and the table entry of each of those blocks, so the rest of the
 * arena and of the table stays untouched. */
BuddyAllocator *buddy_create(size_t basic_block_size, size_t memory_size);

/* Gives the arena back to the system, with any blocks still live. NULL is fine.
 * An allocator in the caller's memory needs no destroying. The call is harmless there, and tells a
 * memory checker that the buffer may be used for something else.
 * Cost: 1. */
void buddy_destroy(BuddyAllocator *allocator);
#endif

/* Returns the smallest block that holds `size` bytes. Size 0 gets a basic block.
 * Fails: NULL, counted as a refusal, if no free block is large enough once all are merged.
 * Cost: eager, L. Deferred, 1 to reuse a block, BUDDY_BATCH + L to split one, and D * L when it
 * merges first (see BuddyMergeMode). */
void *buddy_alloc(BuddyAllocator *allocator, size_t size);

/* Frees a block. NULL is fine.
 * Fails: BUDDY_FOREIGN_POINTER, BUDDY_INTERIOR_POINTER or BUDDY_DOUBLE_FREE, in every build. One
 * table read detects a misuse, and at most L more tell which kind it is. A stale pointer to a block
 * that has been handed out again cannot be detected: it frees the new owner's block.
 * Cost: eager, L. Deferred, 1, unless that size is at BUDDY_DEFER_LIMIT: then BUDDY_DEFER_LIMIT, or
 * D * L without a bitmap. */
BuddyStatus buddy_free(BuddyAllocator *allocator, void *block);

/* ---- The rest of the malloc family ---------------------------------------------------------- */

/* As buddy_alloc of count * size bytes, which are zeroed.
 * Fails: also if the product overflows.
 * Cost: buddy_alloc's, plus the zeroing. */
void *buddy_calloc(BuddyAllocator *allocator, size_t count, size_t size);

/* Resizes a block, and returns its address with the contents kept up to the smaller size. It
 * shrinks in place, and grows in place if it is aligned for the new size and the memory after it
 * is free. A block that is not aligned for the new size always moves, however much is free after
 * it. The result is aligned for the new size only, so a block from buddy_aligned_alloc can lose its
 * alignment once it has been shrunk. A NULL block makes this buddy_alloc. Size 0 keeps a basic
 * block: it never frees.
 * Fails: NULL if there is no room or `block` is not a live block. The old block is left as it was.
 * Cost: L to shrink; (D + 1) * L to grow, plus the copy if it moves. */
void *buddy_realloc(BuddyAllocator *allocator, void *block, size_t size);

/* Returns a block of at least `size` and `alignment` bytes whose real address is a multiple of
 * `alignment`.
 * Fails: as buddy_alloc; if `alignment` is no power of two; or if it is above BUDDY_MAX_ALIGNMENT
 * and the arena's large blocks do not happen to lie on such addresses.
 * Cost: buddy_alloc's. */
void *buddy_aligned_alloc(BuddyAllocator *allocator, size_t alignment, size_t size);

/* Returns the size of a live block, all of which the caller may use.
 * Fails: 0 for any other pointer.
 * Cost: 1. */
size_t buddy_usable_size(const BuddyAllocator *allocator, const void *block);

/* Returns the size of the block that a request of `size` bytes gets.
 * Fails: `size` itself if that block is larger than the arena, so the result is never too small.
 * Cost: 1. */
size_t buddy_good_size(const BuddyAllocator *allocator, size_t size);

/* ---- Merging -------------------------------------------------------------------------------- */

/* In deferred mode a freed block is not merged at once. It waits on a stack for a request of the
 * same size. When a stack overflows, its blocks move to a bitmap, as do those that follow until the
 * next request of that size. The lowest of them is reused first. Without a bitmap, deferring
 * pauses.
 *
 * All deferred blocks are merged before the used part of the arena grows, if those in the bitmap
 * make up over an eighth of that part, or if it is over twice the peak in use. While less than a
 * quarter of the arena is used, the used part may grow by an eighth between two such merges. All
 * are merged before a request is refused.
 *
 * While blocks wait, new blocks land in other places than in eager mode, which can leave a later
 * request without room. So deferring also pauses when a request finds no deferred block of its
 * size, and memory is tight: either less than 1/16 of the arena is free, or the free bytes are less
 * than 32 blocks of that size and the request brings the bytes in use above a quarter of the arena.
 * In a pause the allocator works in eager mode, until 1024 requests have passed without such a one.
 * A realloc counts as a request only if it has to look for a block elsewhere.
 *
 * A pause does not move the blocks that are already placed, so either mode can refuse a request
 * that the other would serve. On random requests they refuse about equally often. Up to 1024 blocks
 * of a size that are freed in scattered order are reused where they lie, even in an empty arena. */
typedef enum BuddyMergeMode {
    BUDDY_MERGE_DEFERRED, /* the default: freed blocks wait for reuse; the best mean time */
    BUDDY_MERGE_EAGER     /* every free merges at once; the best worst case */
} BuddyMergeMode;

/* Merges all deferred blocks, ends any pause, and goes on in `mode`. Cannot fail.
 * Cost: (D + 1) * L. */
void buddy_set_merge_mode(BuddyAllocator *allocator, BuddyMergeMode mode);

/* Merges all deferred blocks, at a time of your choosing. Cannot fail. Cost: (D + 1) * L. */
void buddy_merge_deferred(BuddyAllocator *allocator);

/* ---- The caller's memory -------------------------------------------------------------------- */

/* Sets an allocator up inside `buffer`, which may have any address and size. The metadata comes
 * out of the buffer, and the arena is the whole basic blocks that are left. Blocks are aligned by
 * real address and the metadata takes both ends, so the largest block may be only a quarter of the
 * buffer, or a little less. For one block of a whole aligned buffer, use buddy_init_split.
 * A buffer of less than 4 MiB gets no bitmap, and buddy_resize drops the bitmap of a larger one.
 * Fails: NULL if `buffer` is NULL or has no room for one basic block.
 * Cost: L, plus zeroing the table. */
BuddyAllocator *buddy_init(void *buffer, size_t buffer_size, size_t basic_block_size);

/* Returns the bytes of metadata, at any address, that an arena of up to `memory_size` needs.
 * A smaller buffer with no room for the bitmap works too, but is slower after many frees in a row.
 * Fails: 0 if the basic block size is too large to round up.
 * Cost: 1. */
size_t buddy_metadata_size(size_t basic_block_size, size_t memory_size);

/* A constant expression that is never less than buddy_metadata_size, for a static buffer. */
#define BUDDY_METADATA_SIZE(basic_block_size, memory_size)                                         \
    BUDDY_METADATA_FOR_((size_t)(memory_size) / ((basic_block_size) > BUDDY_MIN_BLOCK_SIZE         \
                                                     ? (size_t)(basic_block_size)                  \
                                                     : (size_t)BUDDY_MIN_BLOCK_SIZE))
#define BUDDY_METADATA_FOR_(blocks)                                                                \
    ((32 * sizeof(size_t) + 24) * sizeof(void *) + (blocks) +                                      \
     ((blocks) > BUDDY_DEFER_LIMIT) *                                                              \
         ((40 * sizeof(size_t) + 16) * sizeof(void *) + (blocks) / 4 + (blocks) / 64))

/* As buddy_init, with the metadata in a second buffer, which must not overlap `memory`. Metadata
 * beyond what `memory_size` needs stays untouched until buddy_resize grows the arena.
 * Fails: NULL if a buffer is NULL, they overlap, `memory` holds no aligned basic block, or
 * `metadata` is too small.
 * Cost: L, plus zeroing the table. */
BuddyAllocator *buddy_init_split(void *metadata, size_t metadata_size, void *memory,
                                 size_t memory_size, size_t basic_block_size);

/* As buddy_init_split, but all of the arena starts reserved and none of it is read or written.
 * For a memory map whose holes must never be touched: buddy_release the usable ranges. The
 * metadata may lie in a range that is never released. */
BuddyAllocator *buddy_init_reserved(void *metadata, size_t metadata_size, void *memory,
                                    size_t memory_size, size_t basic_block_size);

/* Grows or shrinks the managed range at its end. Live blocks stay untouched. `size` replaces the
 * buffer_size or memory_size that the allocator was set up with, and is rounded down to whole
 * basic blocks. The caller must own the memory that it grows into.
 * Fails: BUDDY_BUSY if a live or reserved block would be cut off. BUDDY_BAD_RANGE if no basic block
 * would be left, if a separate metadata buffer is too small, or if an arena from buddy_create would
 * grow past its original size.
 * Cost: (D + 1) * L, plus zeroing the table's new part, and a new bitmap each time that the arena
 * has doubled. After buddy_init, plus moving the whole table: grow such an arena in large steps. */
BuddyStatus buddy_resize(BuddyAllocator *allocator, size_t size);

/* Takes every basic block that the range touches out of use. The allocator does not read or write
 * them again until they are released. An empty range does nothing.
 * Fails: BUDDY_BAD_RANGE if it leaves the arena; BUDDY_BUSY if any of it is live or reserved.
 * Cost: (D + 1) * L. */
BuddyStatus buddy_reserve(BuddyAllocator *allocator, void *start, size_t size);

/* Frees every basic block that the range touches: a reserved range, part of one, or several that
 * adjoin. An empty range does nothing.
 * Fails: BUDDY_BAD_RANGE if it leaves the arena; BUDDY_NOT_RESERVED if any of it is not reserved.
 * Cost: L for each reservation that it touches. */
BuddyStatus buddy_release(BuddyAllocator *allocator, void *start, size_t size);

/* ---- Looking inside ------------------------------------------------------------------------- */

typedef struct BuddyLayout {
    void *arena;             /* the first basic block */
    size_t memory_size;      /* after rounding */
    size_t basic_block_size; /* after rounding */
} BuddyLayout;

typedef struct BuddyStats {
    size_t bytes_in_use;       /* the sizes of the live blocks, added up */
    size_t peak_bytes_in_use;  /* its highest value so far */
    size_t largest_free_block; /* the largest request that would be served now; 0 when full */
    size_t refusals;           /* requests that got NULL for lack of room */
} BuddyStats;

typedef enum BuddyBlockState {
    BUDDY_BLOCK_LIVE,
    BUDDY_BLOCK_FREE,
    BUDDY_BLOCK_DEFERRED, /* free, and not merged yet */
    BUDDY_BLOCK_RESERVED
} BuddyBlockState;

typedef struct BuddyBlock {
    void *address;
    size_t size;
    BuddyBlockState state;
} BuddyBlock;

/* Returns false to stop the walk. It must not change the allocator. */
typedef bool BuddyVisitor(void *context, const BuddyBlock *block);

/* Returns where the arena is, and the sizes in force. Cannot fail. Cost: 1. */
BuddyLayout buddy_layout(const BuddyAllocator *allocator);

/* Returns BuddyStats.bytes_in_use, without merging. Cannot fail. Cost: 1. */
size_t buddy_bytes_in_use(const BuddyAllocator *allocator);

/* Merges all deferred blocks, and returns the statistics. Cannot fail. Cost: (D + 1) * L. */
BuddyStats buddy_stats(BuddyAllocator *allocator);

/* Lowers BuddyStats.peak_bytes_in_use to the bytes in use now. Cannot fail. Cost: 1. */
void buddy_reset_peak(BuddyAllocator *allocator);

/* Merges all deferred blocks, and returns how many free blocks have exactly `block_size` bytes.
 * Fails: 0 for a size that no block can have.
 * Cost: (D + 1) * L. */
size_t buddy_free_block_count(BuddyAllocator *allocator, size_t block_size);

#ifndef BUDDY_FREESTANDING
/* Merges all deferred blocks, and prints a line `SIZE: COUNT` for each block size, smallest first.
 * Fails: as fprintf does; see ferror(out).
 * Cost: (D + 1) * L. */
void buddy_print_free_lists(BuddyAllocator *allocator, FILE *out);
#endif

/* Shows `visit` every block in address order; together they cover the arena. Returns false if the
 * visitor stopped it.
 * Cost: 1 for each block. */
bool buddy_walk(const BuddyAllocator *allocator, BuddyVisitor *visit, void *context);

/* Verifies every invariant of the table, the lists and the counters. It follows no link before
 * checking it, so it survives any writes to the arena.
 * Fails: BUDDY_CORRUPT.
 * Cost: 1 for each basic block. */
BuddyStatus buddy_check(const BuddyAllocator *allocator);

/* Returns a short description of `status`; never NULL. Cost: 1. */
const char *buddy_status_text(BuddyStatus status);

#ifdef __cplusplus
}
#endif

#endif
