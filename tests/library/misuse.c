/* Bad pointers and impossible sizes are refused, and change nothing. */
#include "tests/library/fixture.h"

static void assert_rejected(BuddyAllocator *allocator, void *pointer, BuddyStatus expected) {
    const size_t in_use = buddy_bytes_in_use(allocator);
    ck_assert_int_eq(buddy_free(allocator, pointer), expected);
    ck_assert_ptr_null(buddy_realloc(allocator, pointer, 1));
    ck_assert_uint_eq(buddy_usable_size(allocator, pointer), 0);
    ck_assert_uint_eq(buddy_bytes_in_use(allocator), in_use);
    ck_assert_int_eq(buddy_check(allocator), BUDDY_OK);
}

MODE_TEST(a_foreign_pointer_is_rejected) {
    BuddyAllocator *const allocator = create(MODE, 128, 4096);
    BuddyAllocator *const other = create(MODE, 128, 4096);
    int local;
    assert_rejected(allocator, &local, BUDDY_FOREIGN_POINTER);
    assert_rejected(allocator, buddy_alloc(other, 1), BUDDY_FOREIGN_POINTER);
    assert_rejected(allocator, arena_of(allocator) + 4096, BUDDY_FOREIGN_POINTER);
    assert_rejected(allocator, arena_of(allocator) - 128, BUDDY_FOREIGN_POINTER);
    finish(allocator);
    finish(other);
}

MODE_TEST(a_pointer_into_a_block_is_rejected) {
    BuddyAllocator *const allocator = create(MODE, 128, 4096);
    char *const block = buddy_alloc(allocator, 1024);
    const size_t offsets[] = {1, 64, 128, 512, 1023};
    for (int i = 0; i < COUNT(offsets); i++) {
        assert_rejected(allocator, block + offsets[i], BUDDY_INTERIOR_POINTER);
    }
    finish(allocator);
}

MODE_TEST(a_second_free_is_rejected_before_and_after_merging) {
    BuddyAllocator *const allocator = create(MODE, 128, 4096);
    void *const left = buddy_alloc(allocator, 128);
    void *const right = buddy_alloc(allocator, 128);
    buddy_free(allocator, right);
    assert_rejected(allocator, right, BUDDY_DOUBLE_FREE);
    buddy_free(allocator, left);
    ck_assert_uint_eq(buddy_free_block_count(allocator, 4096), 1);
    assert_rejected(allocator, left, BUDDY_DOUBLE_FREE);
    assert_rejected(allocator, right, BUDDY_DOUBLE_FREE);
    finish(allocator);
}

TEST(null_may_be_freed_and_destroyed) {
    BuddyAllocator *const allocator = buddy_create(128, 4096);
    ck_assert_int_eq(buddy_free(allocator, NULL), BUDDY_OK);
    ck_assert_uint_eq(buddy_usable_size(allocator, NULL), 0);
    buddy_destroy(NULL);
    finish(allocator);
}

MODE_TEST(huge_sizes_do_not_wrap) {
    const size_t sizes[] = {SIZE_MAX, SIZE_MAX - 127, SIZE_MAX / 2 + 2, SIZE_MAX / 2, SIZE_MAX / 4};
    BuddyAllocator *const allocator = create(MODE, 128, 4096);
    char *const block = buddy_alloc(allocator, 1);
    *block = 'x';
    for (int i = 0; i < COUNT(sizes); i++) {
        ck_assert_ptr_null(buddy_alloc(allocator, sizes[i]));
        ck_assert_ptr_null(buddy_realloc(allocator, block, sizes[i]));
        ck_assert_ptr_null(buddy_aligned_alloc(allocator, 16, sizes[i]));
        ck_assert_ptr_null(buddy_calloc(allocator, sizes[i], 2));
    }
    ck_assert_uint_eq(buddy_stats(allocator).refusals, 4 * COUNT(sizes));
    ck_assert_int_eq(*block, 'x');
    finish(allocator);
}

TEST(impossible_arenas_are_refused) {
    ck_assert_ptr_null(buddy_create(128, 0));
    ck_assert_ptr_null(buddy_create(128, SIZE_MAX));
    ck_assert_ptr_null(buddy_create(128, SIZE_MAX - 127));
    ck_assert_ptr_null(buddy_create(SIZE_MAX, 4096));
    ck_assert_ptr_null(buddy_create(SIZE_MAX / 2 + 1, 4096));
}

TEST(alignment_must_be_a_power_of_two) {
    BuddyAllocator *const allocator = buddy_create(128, 4096);
    ck_assert_ptr_null(buddy_aligned_alloc(allocator, 0, 1));
    ck_assert_ptr_null(buddy_aligned_alloc(allocator, 48, 1));
    ck_assert_ptr_null(buddy_aligned_alloc(allocator, SIZE_MAX / 2 + 1, 1));
    finish(allocator);
}

TEST(statuses_have_texts) {
    for (int status = BUDDY_OK; status <= BUDDY_CORRUPT; status++) {
        ck_assert_str_ne(buddy_status_text((BuddyStatus)status), "unknown status");
    }
    ck_assert_str_eq(buddy_status_text(BUDDY_DOUBLE_FREE), "double free");
    ck_assert_str_eq(buddy_status_text((BuddyStatus)99), "unknown status");
}
