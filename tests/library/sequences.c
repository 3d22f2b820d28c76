/* Seeded random sequences of calls, against the model. */
#include "tests/library/fixture.h"
#include "tests/library/model.h"
#include "workloads/random.h"

LOOP_TEST(random_calls_agree_with_the_model, 16) {
    static uint8_t bytes[4 + 5 * 1000];
    Random random = {(uint64_t)_i};
    for (int round = 0; round < 8; round++) {
        for (size_t at = 0; at < sizeof bytes; at++) {
            bytes[at] = (uint8_t)random_below(&random, 256);
        }
        bytes[0] = (uint8_t)_i; /* every setup, merge mode and block size */
        bytes[2] |= 64;         /* a buffer that is large enough */
        model_run_bytes(bytes, sizeof bytes);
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
