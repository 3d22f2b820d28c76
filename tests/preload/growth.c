/* How the heap takes memory from the system, and gives it back. */
#include "bench/habits/habits.h"
#include "tests/preload/replacement.h"

#include <sys/mman.h>

TEST(the_heap_grows_past_4_gib_and_shrinks_again) {
    const Footprint start = footprint();
    size_t got;
    void *const chained = chain(2 * MIB, 5120 * MIB, false, &got);
    ck_assert_uint_eq(got, 5120 * MIB);
    free_chain(chained);
    ck_assert_uint_lt(footprint().mapped, start.mapped + 80 * MIB);
}

static const size_t sizes[] = {64, 4368, 256 * KIB, 16 * MIB};

LOOP_TEST(freed_memory_goes_back_even_below_a_live_block, COUNT(sizes)) {
    const Footprint start = footprint();
    size_t got;
    void *const chained = chain(sizes[_i], 128 * MIB, true, &got);
    unsigned char *const pin = memset(malloc(sizes[_i]), 5, 64);
    ck_assert_uint_gt(footprint().resident, start.resident + 120 * MIB);
    free_chain(chained);
    ck_assert_uint_lt(footprint().resident, start.resident + 20 * MIB);
    free_chain(chain(sizes[_i], 128 * MIB, true, &got));
    ck_assert(holds_only(pin, 64, 5));
    free(pin);
}

LOOP_TEST(calloc_leaves_fresh_pages_untouched, 2) {
    const size_t size = _i == 0 ? MIB : 512 * MIB;
    const Footprint start = footprint();
    for (size_t index = 0; index < 512 * MIB / size; index++) {
        REQUIRE((blocks[index] = calloc(size, 1)) != NULL);
    }
    ck_assert_uint_lt(footprint().resident, start.resident + 48 * MIB);
}

TEST(any_number_of_large_blocks_can_be_live) {
    for (int count = 0; count < 70000; count++) {
        REQUIRE(malloc(5 * MIB) != NULL);
    }
}

TEST(the_heap_grows_around_the_programs_own_mappings) {
    for (int round = 0; round < 20; round++) {
        char *const block = valloc(100);
        for (int step = -8; step <= 8; step++) {
            (void)mmap(block + step * (ptrdiff_t)(3 * MIB), 1, PROT_NONE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
        }
        size_t got;
        chain(200, 5 * MIB, false, &got);
        ck_assert_uint_ge(got, 5 * MIB);
    }
}

static const size_t large_sizes[] = {20 * KIB, 100 * KIB + 1, 700 * KIB, 3 * MIB, 20 * MIB};

LOOP_TEST(a_freed_large_block_is_reused_without_new_page_faults, COUNT(large_sizes)) {
    const size_t size = large_sizes[_i];
    long before = 0;
    for (int round = 0; round < 40; round++) {
        before = round == 4 ? page_faults() : before;
        free(memset(round % 2 ? calloc(size, 1) : malloc(size), 1, size));
    }
    ck_assert_int_lt(page_faults() - before, 10);
}

LOOP_TEST(pages_that_were_never_touched_cost_nothing, COUNT(large_sizes)) {
    const size_t start = footprint().resident;
    size_t got;
    chain(large_sizes[_i], 1000 * large_sizes[_i], false, &got);
    ck_assert_uint_lt(footprint().resident, start + 1000 * (size_t)getpagesize() + 16 * MIB);
}

TEST(a_block_that_grows_by_small_steps_is_seldom_copied) {
    char *block = NULL;
    size_t copied = 0;
    for (size_t size = 24; size < 8 * MIB; size += 24) {
        const uintptr_t before = (uintptr_t)block;
        REQUIRE((block = realloc(block, size)) != NULL);
        copied += (uintptr_t)block != before && size <= MIB ? size : 0;
    }
    ck_assert_uint_lt(copied, 4 * MIB);
}

static void fill_with_small_blocks(void) {
    fill(200000, 400);
}

TEST(an_ended_threads_memory_goes_back_in_any_order) {
    const size_t start = footprint().resident;
    start_threads(1, fill_with_small_blocks);
    end_threads();
    for (long index = 0; index < 200000; index++) {
        free(blocks[index * 7919 % 200000]);
    }
    ck_assert_uint_lt(footprint().resident, start + 20 * MIB);
}

TEST(a_heap_that_keeps_swinging_keeps_its_pages_until_it_is_trimmed) {
    const size_t start = footprint().resident;
    size_t got;
    for (int round = 0; round < 3; round++) {
        free_chain(chain(300, 80 * MIB, true, &got));
        ck_assert((footprint().resident > start + 32 * MIB) == (round == 2));
    }
    malloc_trim(0);
    ck_assert_uint_lt(footprint().resident, start + 4 * MIB);
}

TEST(mallopt_can_keep_freed_memory) {
    size_t got;
    ck_assert_int_eq(mallopt(M_TRIM_THRESHOLD, 1 << 30), 1);
    free_chain(chain(300, 64 * MIB, true, &got));
    ck_assert_uint_ge(mallinfo2().keepcost, 60 * MIB);
}

LOOP_TEST(kept_pages_go_before_fresh_ones_are_taken, 4) {
    const size_t start = footprint().resident;
    run_phases();
    fill(120000, 900);
    for (int index = 0; index < 120000; index++) {
        free(index % 1000 == 0 ? NULL : blocks[index]); /* holes that can serve no array */
    }
    ck_assert_uint_gt(footprint().resident, start + 100 * MIB);
    const size_t size = _i % 2 == 0 ? 120 * MIB : 20 * MIB;
    for (size_t taken = 0; taken < 120 * MIB; taken += size) {
        memset(_i < 2 ? malloc(size) : realloc(malloc(2 * MIB), size), 1, size);
    }
    ck_assert_uint_lt(footprint().resident, start + 140 * MIB);
}

TEST(the_kernel_may_not_refill_the_holes_of_a_trim) {
    fill_with_small_blocks();
    sh_ok("! grep 'VmFlags.* hg' /proc/%d/smaps", (int)getpid());
}

TEST(a_trim_finds_nothing_new_in_slabs_that_have_not_changed) {
    fill_with_small_blocks();
    for (int index = 0; index < 200000; index++) {
        free(index % 50 == 0 ? NULL : blocks[index]);
    }
    const int found[] = {malloc_trim(0), malloc_trim(0)};
    ck_assert(found[0] == 1 && found[1] == 0);
    ck_assert(holds_only(blocks[1500], 400, 1));
}

TEST(pages_that_share_a_guess_in_the_directory_are_told_apart) {
    for (int index = 0; index < 100000; index++) {
        REQUIRE((blocks[index] = malloc(index % 50 == 0 ? 20 * KIB : 12 * KIB)) != NULL);
    }
    free(NULL);
    for (long index = 0; index < 100000; index++) {
        free(blocks[index * 7919 % 100000]);
    }
    ck_assert_uint_lt(mallinfo2().uordblks, MIB);
}
