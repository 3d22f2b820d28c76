/* The verified run must notice a faulty engine. */
#include "harness/measure/pass.h"
#include "Ackerman.h"
#include "BuddyAllocator.h"
#include "tests/support/shell.h"

#include <stdio.h>

static Engine faulty;
static Geometry geometry = {128, 1 << 20};
static size_t damaged_byte;

static const char *failure_of(const Workload *workload) {
    const Job job = {&faulty, geometry, workload, {.n = 2, .m = 3, .max_request = 1024}};
    Tally tally;
    write_text("log", "");
    REQUIRE(freopen("log", "w", stderr) != NULL);
    ck_assert_int_eq(run_pass(&job, PASS_VERIFY, &tally), PASS_FAILED);
    fflush(stderr);
    return read_file("log");
}

static void *damage_previous_block(void *state, size_t size) {
    static unsigned char *previous;
    if (previous != NULL) {
        previous[damaged_byte] ^= 0x10;
    }
    return previous = engine_list[0]->alloc(state, size);
}

static size_t two_slots(const WorkloadParams *params) {
    (void)params;
    return 2;
}

static uint64_t two_blocks(const WorkloadParams *params, Sink *sink) {
    (void)params;
    request_alloc(sink, 0, damaged_byte < 10 ? 10 : 1000);
    request_alloc(sink, 1, 10);
    request_free(sink, 0);
    request_free(sink, 1);
    return 0;
}

static const size_t damaged_bytes[] = {0, 9, 10, 63, 64, 500, 999};

LOOP_TEST(one_wrong_byte_anywhere_is_found, COUNT(damaged_bytes)) {
    const Workload workload = {.name = "two", .slot_count = two_slots, .run = two_blocks};
    char expected[32];
    faulty = *engine_list[0];
    faulty.alloc = damage_previous_block;
    damaged_byte = damaged_bytes[_i];
    snprintf(expected, sizeof expected, "byte %zu of", damaged_byte);
    const char *const log = failure_of(&workload);
    assert_has(log, expected);
}

static void *same_block_again(void *state, size_t size) {
    static void *first;
    return first = first != NULL ? first : engine_list[0]->alloc(state, size);
}

TEST(two_requests_that_share_a_block_are_found) {
    const Workload workload = {.name = "two", .slot_count = two_slots, .run = two_blocks};
    faulty = *engine_list[0];
    faulty.alloc = same_block_again;
    assert_has(failure_of(&workload), "byte 0 of a block of 10 is 0x03, not 0x02");
}

static void *move_without_copying(void *state, void *block, size_t size) {
    void *const moved = faulty.alloc(state, size);
    faulty.free(state, block);
    return memset(moved, 0, size);
}

static uint64_t one_realloc(const WorkloadParams *params, Sink *sink) {
    (void)params;
    request_alloc(sink, 0, 10);
    request_realloc(sink, 0, 1000);
    request_free(sink, 0);
    return 0;
}

TEST(a_realloc_that_loses_the_contents_is_found) {
    const Workload workload = {.name = "one", .slot_count = two_slots, .run = one_realloc};
    faulty = *engine_list[0];
    faulty.realloc = move_without_copying;
    const char *const log = failure_of(&workload);
    assert_has(log, "byte 0 of a block of 10");
}

static void forget_block(void *state, void *block) {
    (void)state, (void)block;
}

TEST(a_lost_block_is_found) {
    faulty = *engine_list[0];
    faulty.free = forget_block;
    const char *const log = failure_of(&ackerman_workload);
    assert_has(log, "did not come back whole");
}

static void free_and_scribble(void *state, void *block) {
    engine_list[0]->free(state, block);
    if (buddy_bytes_in_use(state) == 0) {
        memset(block, 0xab, sizeof(void *));
    }
}

LOOP_TEST(the_closing_check_runs_in_a_large_arena_too, !UNDER_ASAN) {
    faulty = *engine_list[0];
    faulty.free = free_and_scribble;
    geometry = (Geometry){16, 256 << 20};
    assert_has(failure_of(&ackerman_workload), "did not come back whole");
}
