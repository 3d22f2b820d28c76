/* The assignment's worked examples, and what it asks of the arena. */
#include "tests/library/fixture.h"

#include <sys/resource.h>

MODE_TEST(sixteen_kb_splits_sixty_four_and_merges_back) {
    BuddyAllocator *const allocator = create(MODE, 128, 64 * KIB);
    void *const block = buddy_alloc(allocator, 16 * KIB);
    ck_assert_ptr_eq(block, arena_of(allocator));
    ck_assert_uint_eq(buddy_free_block_count(allocator, 16 * KIB), 1);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 32 * KIB), 1);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 64 * KIB), 0);
    ck_assert_int_eq(buddy_free(allocator, block), BUDDY_OK);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 16 * KIB), 0);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 32 * KIB), 0);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 64 * KIB), 1);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 64 * KIB + 1), 0);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 0), 0);
    finish(allocator);
}

TEST(requests_round_up_to_a_power_of_two_with_no_header) {
    const size_t cases[][2] = {{0, 128},     {1, 128},     {128, 128},         {129, 256},
                               {4096, 4096}, {4097, 8192}, {9 * KIB, 16 * KIB}};
    BuddyAllocator *const allocator = buddy_create(128, 64 * KIB);
    for (int i = 0; i < COUNT(cases); i++) {
        ck_assert_uint_eq(buddy_usable_size(allocator, buddy_alloc(allocator, cases[i][0])),
                          cases[i][1]);
    }
    finish(allocator);
}

TEST(block_and_memory_sizes_round_up) {
    const size_t cases[][4] = {
        {0, 1, 16, 16}, {5, 100, 16, 112}, {100, 1000, 128, 1024}, {4 * MIB, 1, 4 * MIB, 4 * MIB}};
    for (int i = 0; i < COUNT(cases); i++) {
        BuddyAllocator *const allocator = buddy_create(cases[i][0], cases[i][1]);
        ck_assert_uint_eq(buddy_layout(allocator).basic_block_size, cases[i][2]);
        ck_assert_uint_eq(buddy_layout(allocator).memory_size, cases[i][3]);
        finish(allocator);
    }
}

MODE_TEST(an_odd_memory_size_is_a_sequence_of_usable_blocks) {
    const size_t sizes[] = {4 * MIB, 2 * MIB, 64 * KIB, 128};
    BuddyAllocator *const allocator = create(MODE, 128, 6 * MIB + 64 * KIB + 128);
    char *expected = arena_of(allocator);
    for (int i = 0; i < COUNT(sizes); expected += sizes[i++]) {
        ck_assert_ptr_eq(buddy_alloc(allocator, sizes[i]), expected);
        memset(expected, 0xff, sizes[i]);
    }
    ck_assert_ptr_null(buddy_alloc(allocator, 1));
    finish(allocator);
}

MODE_TEST(many_small_blocks_merge_back_into_the_whole_arena) {
    enum { BLOCKS = 4 * BUDDY_DEFER_LIMIT };
    const size_t strides[] = {1, BLOCKS - 1, 1237}; /* oldest first, newest first, scattered */
    BuddyAllocator *const allocator = create(MODE, 16, 16 * BLOCKS);
    for (int pass = 0; pass < COUNT(strides); pass++) {
        for (size_t i = 0; i < BLOCKS; i++) {
            REQUIRE(buddy_alloc(allocator, 16) == arena_of(allocator) + 16 * i);
        }
        for (size_t i = 0; i < BLOCKS; i++) {
            char *const block = arena_of(allocator) + 16 * (i * strides[pass] % BLOCKS);
            REQUIRE(buddy_free(allocator, block) == BUDDY_OK);
        }
        ck_assert_int_eq(buddy_check(allocator), BUDDY_OK);
        ck_assert_ptr_eq(buddy_alloc(allocator, 16 * BLOCKS), arena_of(allocator));
        ck_assert_int_eq(buddy_free(allocator, arena_of(allocator)), BUDDY_OK);
    }
    finish(allocator);
}

MODE_TEST(real_addresses_are_aligned_to_the_block_size) {
    BuddyAllocator *const allocator = create(MODE, 16, 17 * MIB);
    for (size_t size = 16; size <= 8 * MIB; size *= 2) {
        const uintptr_t address = (uintptr_t)buddy_alloc(allocator, size);
        ck_assert_uint_ne(address, 0);
        ck_assert_uint_eq(address % (size < 2 * MIB ? size : 2 * MIB), 0);
    }
    finish(allocator);
}

TEST(statistics_follow_use) {
    BuddyAllocator *const allocator = buddy_create(128, 4096);
    void *const first = buddy_alloc(allocator, 1000);
    buddy_alloc(allocator, 2000);
    ck_assert_ptr_null(buddy_alloc(allocator, 2000));
    buddy_free(allocator, first);
    const BuddyStats stats = buddy_stats(allocator);
    ck_assert_uint_eq(stats.bytes_in_use, 2048);
    ck_assert_uint_eq(stats.peak_bytes_in_use, 3072);
    ck_assert_uint_eq(stats.largest_free_block, 2048);
    ck_assert_uint_eq(stats.refusals, 1);
    finish(allocator);
}

TEST(free_lists_print_merged) {
    BuddyAllocator *const allocator = buddy_create(128, 1024);
    buddy_alloc(allocator, 1);
    buddy_free(allocator, buddy_alloc(allocator, 512));
    char text[64] = "";
    FILE *const out = fmemopen(text, sizeof text, "w");
    buddy_print_free_lists(allocator, out);
    fclose(out);
    ck_assert_str_eq(text, "128: 1\n256: 1\n512: 1\n1024: 0\n");
    finish(allocator);
}

static long peak_resident_kib(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

/* ASan's own map of the arena would be resident. The size fits the smallest machine. */
LOOP_TEST(creating_a_large_arena_touches_almost_none_of_it, !UNDER_ASAN) {
    const long before = peak_resident_kib();
    BuddyAllocator *const allocator = create(BUDDY_MERGE_DEFERRED, 16, 1024 * MIB);
    ck_assert_ptr_nonnull(buddy_alloc(allocator, 1024 * MIB));
    ck_assert_int_lt(peak_resident_kib() - before, 8 * 1024);
    buddy_destroy(allocator);
}
