/* What the library's tests share. */
#ifndef TESTS_LIBRARY_FIXTURE_H
#define TESTS_LIBRARY_FIXTURE_H

#include "BuddyAllocator.h"
#include "tests/support/bytes.h"
#include "tests/support/test.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A test that runs once in each merge mode, which is MODE. */
#define MODE_TEST(name) LOOP_TEST(name, 2)
#define MODE ((BuddyMergeMode)_i)

static inline BuddyAllocator *create(BuddyMergeMode mode, size_t block_size, size_t memory_size) {
    BuddyAllocator *const allocator = buddy_create(block_size, memory_size);
    REQUIRE(allocator != NULL);
    buddy_set_merge_mode(allocator, mode);
    return allocator;
}

static inline char *arena_of(const BuddyAllocator *allocator) {
    return buddy_layout(allocator).arena;
}

static inline void finish(BuddyAllocator *allocator) {
    ck_assert_int_eq(buddy_check(allocator), BUDDY_OK);
    buddy_destroy(allocator);
}

#endif
