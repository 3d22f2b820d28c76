/* Seeded random sequences of calls, against the model. */
#include "tests/library/fixture.h"
#include "tests/library/model.h"
#include "workloads/random.h"

LOOP_TEST(random_calls_agree_with_the_model, 64) {
    static uint8_t bytes[4 + 5 * 1000];
    Random random = {(uint64_t)_i};
    for (int round = 0; round < 4; round++) {
        for (size_t at = 0; at < sizeof bytes; at++) {
            bytes[at] = (uint8_t)random_below(&random, 256);
        }
        bytes[0] =
            (uint8_t)_i; /* every setup, merge mode and block size, with stale writes and without */
        bytes[2] |= 64;  /* a buffer that is large enough */
        model_run_bytes(_i < 32 ? &buddy_library : &exact_library, bytes, sizeof bytes);
    }
}

MODE_TEST(realloc_of_null_allocates_and_size_zero_keeps_a_block) {
    BuddyAllocator *const allocator = create(MODE, 128, 4096);
    void *const block = buddy_realloc(allocator, NULL, 1000);
    ck_assert_uint_eq(buddy_usable_size(allocator, block), 1024);
    ck_assert_ptr_eq(buddy_realloc(allocator, block, 0), block);
    ck_assert_uint_eq(buddy_usable_size(allocator, block), 128);
    ck_assert_ptr_eq(buddy_realloc(allocator, block, 4096), block);
    finish(allocator);
}

/* Batches are cut for a size that repeats. They must not show in where blocks go. */
TEST(without_frees_both_modes_place_every_block_alike) {
    BuddyAllocator *const deferred = create(BUDDY_MERGE_DEFERRED, 16, MIB);
    BuddyAllocator *const eager = create(BUDDY_MERGE_EAGER, 16, MIB);
    Random random = {1};
    for (size_t size = 16; buddy_bytes_in_use(eager) < MIB;) {
        size = random_below(&random, 100) == 0 ? (size_t)16 << random_below(&random, 6) : size;
        const char *const one = buddy_alloc(deferred, size);
        const char *const other = buddy_alloc(eager, size);
        REQUIRE(other == NULL ? one == NULL : one - arena_of(deferred) == other - arena_of(eager));
    }
    finish(deferred);
    finish(eager);
}

static bool count_deferred(void *count, const BuddyBlock *block) {
    *(size_t *)count += block->state == BUDDY_BLOCK_DEFERRED;
    return true;
}

LOOP_TEST(deferred_blocks_stay_within_their_bound_in_any_order_of_frees, 3) {
    enum { BLOCKS = 4 * BUDDY_DEFER_LIMIT };
    static const size_t strides[] = {1, BLOCKS - 1, 1237};
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 16, BLOCKS * 16);
    while (buddy_alloc(allocator, 16) != NULL) {
    }
    for (size_t index = 0; index < BLOCKS; index++) {
        char *const block = arena_of(allocator) + index * strides[_i] % BLOCKS * 16;
        size_t deferred = 0;
        REQUIRE(buddy_free(allocator, block) == BUDDY_OK);
        REQUIRE(buddy_free(allocator, block) == BUDDY_DOUBLE_FREE);
        buddy_walk(allocator, count_deferred, &deferred);
        REQUIRE(deferred <= BUDDY_DEFER_LIMIT + BUDDY_BATCH);
    }
    ck_assert_ptr_nonnull(buddy_alloc(allocator, BLOCKS * 16));
    finish(allocator);
}

TEST(a_deferred_block_is_split_before_a_larger_free_one) {
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 16, MIB);
    void *const block = buddy_alloc(allocator, 4 * KIB);
    buddy_free(allocator, block);
    ck_assert_ptr_nonnull(buddy_alloc(allocator, 8 * KIB));
    ck_assert_ptr_eq(buddy_alloc(allocator, 16), arena_of(allocator) + 4 * KIB);
    ck_assert_ptr_eq(buddy_alloc(allocator, 2 * KIB), arena_of(allocator) + 6 * KIB);
    ck_assert_ptr_eq(buddy_alloc(allocator, 2 * KIB), block);
    finish(allocator);
}

TEST(a_small_arena_serves_what_eager_mode_serves) {
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 16, 128);
    buddy_free(allocator, buddy_alloc(allocator, 16));
    ck_assert_ptr_nonnull(buddy_alloc(allocator, 32));
    ck_assert_ptr_nonnull(buddy_alloc(allocator, 32));
    ck_assert_ptr_nonnull(buddy_alloc(allocator, 64));
    finish(allocator);
}

static bool defers_a_free(BuddyAllocator *allocator) {
    size_t deferred = 0;
    buddy_free(allocator, buddy_alloc(allocator, 16));
    buddy_walk(allocator, count_deferred, &deferred);
    return deferred != 0;
}

MODE_TEST(deferring_pauses_for_1024_frees_after_a_tight_request) {
    BuddyAllocator *const allocator = create(MODE, 16, MIB);
    buddy_free(allocator, buddy_alloc(allocator, MIB / 16));
    for (int frees = 1; frees < 1024; frees++) {
        REQUIRE(!defers_a_free(allocator));
    }
    ck_assert(defers_a_free(allocator) == (MODE == BUDDY_MERGE_DEFERRED));
    finish(allocator);
}

TEST(reserved_memory_does_not_count_as_room) {
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 16, MIB);
    ck_assert_int_eq(buddy_reserve(allocator, arena_of(allocator), MIB - 128), BUDDY_OK);
    ck_assert(!defers_a_free(allocator));
    ck_assert_int_eq(buddy_release(allocator, arena_of(allocator), MIB - 128), BUDDY_OK);
    buddy_set_merge_mode(allocator, BUDDY_MERGE_DEFERRED);
    ck_assert(defers_a_free(allocator));
    finish(allocator);
}

TEST(in_a_large_heap_sizes_that_alternate_each_fill_their_own_page) {
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 16, 256 * MIB);
    buddy_alloc(allocator, 4 * MIB);
    const char *const first[] = {buddy_alloc(allocator, 64), buddy_alloc(allocator, 256)};
    for (ptrdiff_t index = 1; index < 16; index++) {
        ck_assert_ptr_eq(buddy_alloc(allocator, 64), first[0] + index * 64);
        ck_assert_ptr_eq(buddy_alloc(allocator, 256), first[1] + index * 256);
    }
    finish(allocator);
}

TEST(a_large_heap_stays_sound_and_within_the_bound_on_deferred_blocks) {
    static void *blocks[1 << 14];
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 64, 128 * MIB);
    Random random = {2};
    for (int round = 0; round < 6; round++) {
        for (int index = 0; index < COUNT(blocks); index++) {
            buddy_free(allocator, blocks[index]);
            const size_t size = (size_t)64 << random_below(&random, round % 2 ? 8 : 4);
            blocks[index] =
                random_below(&random, 6) < (unsigned)round ? NULL : buddy_alloc(allocator, size);
        }
        size_t deferred = 0;
        buddy_walk(allocator, count_deferred, &deferred);
        ck_assert_uint_le(deferred, 8 * BUDDY_DEFER_LIMIT + BUDDY_BATCH);
        ck_assert_int_eq(buddy_check(allocator), BUDDY_OK);
    }
    finish(allocator);
}
