/* The Ackerman workload, seen as the stream of requests that it makes. */
#include "Ackerman.h"
#include "harness/measure/pass.h"
#include "tests/support/test.h"

typedef struct Counter {
    Sink sink;
    uint64_t calls, depth, max_depth, bytes;
    size_t smallest, largest;
    size_t first_sizes[4];
} Counter;

static void count(Sink *sink, const Request *request) {
    Counter *const counter = (Counter *)sink;
    if (request->kind == REQUEST_FREE) {
        REQUIRE(request->slot == --counter->depth);
        return;
    }
    REQUIRE(request->slot == counter->depth++);
    if (counter->calls < 4) {
        counter->first_sizes[counter->calls] = request->size;
    }
    counter->calls++;
    counter->bytes += request->size;
    counter->max_depth = counter->depth > counter->max_depth ? counter->depth : counter->max_depth;
    counter->smallest = request->size < counter->smallest ? request->size : counter->smallest;
    counter->largest = request->size > counter->largest ? request->size : counter->largest;
}

static uint64_t run(Counter *counter, unsigned n, unsigned m, size_t cap) {
    *counter = (Counter){.sink.serve = count, .smallest = SIZE_MAX};
    const WorkloadParams params = {.n = n, .m = m, .max_request = cap, .seed = 1};
    return ackerman_workload.run(&params, &counter->sink);
}

TEST(known_values_take_the_known_calls) {
    const unsigned cases[][4] = {{2, 3, 9, 44}, {3, 6, 509, 172233}, {3, 8, 2045, 2785999}};
    for (int i = 0; i < COUNT(cases); i++) {
        Counter counter;
        ck_assert_uint_eq(run(&counter, cases[i][0], cases[i][1], 1024), cases[i][2]);
        ck_assert_uint_eq(counter.calls, cases[i][3]);
    }
}

TEST(predicted_calls_and_depth_are_the_real_ones) {
    for (unsigned n = 1; n <= ACKERMAN_MAX_N; n++) {
        for (unsigned m = 1; m <= 6; m++) {
            Counter counter;
            run(&counter, n, m, 1024);
            ck_assert_uint_eq(ackerman_calls(n, m), counter.calls);
            ck_assert_uint_eq(ackerman_depth(n, m), counter.max_depth);
        }
    }
}

TEST(sizes_follow_the_courses_distribution) {
    Counter counter;
    run(&counter, 3, 7, ACKERMAN_MAX_REQUEST);
    ck_assert_uint_eq(counter.smallest, 4);
    ck_assert_uint_eq(counter.largest, 524288 * 99 / 100);
    ck_assert_double_eq_tol((double)counter.bytes / (double)counter.calls, 1048574.0 / 19 * 0.495,
                            300);
    run(&counter, 3, 7, 1024);
    ck_assert_uint_eq(counter.largest, 1024 * 99 / 100);
}

/* Worked out apart from this code, from SplitMix64 and the course's formula. */
TEST(a_seed_gives_the_same_sizes_on_every_machine) {
    const size_t expected[] = {1515, 230686, 389, 68157};
    Counter counter;
    run(&counter, 2, 3, ACKERMAN_MAX_REQUEST);
    ck_assert_mem_eq(counter.first_sizes, expected, sizeof expected);
}

TEST(the_default_cap_suits_the_arena) {
    ck_assert_uint_eq(ackerman_largest_cap((Scale){128, 512 << 10}, 2047), 1024);
    ck_assert_uint_eq(ackerman_largest_cap((Scale){128, 128 << 20}, 2047), 512 << 10);
    ck_assert_uint_eq(ackerman_largest_cap((Scale){128, 512 << 10}, 4), 128 << 10);
    ck_assert_uint_eq(ackerman_largest_cap((Scale){128, 1024}, 2047), 128);
}

TEST(the_default_cap_has_no_refusal_at_any_size) {
    Job job = {.engine = engine_list[0], .workload = &ackerman_workload, .params = {3, 4}};
    for (size_t blocks = 127; blocks < 200000; blocks += blocks / 16) {
        job.geometry = (Geometry){128, 128 * blocks};
        job.params.max_request =
            ackerman_largest_cap((Scale){128, 128 * blocks}, ackerman_depth(3, 4));
        job.params.seed = blocks;
        Tally tally;
        REQUIRE(run_pass(&job, PASS_PROBE, &tally) == PASS_DONE && tally.refused == 0);
    }
}
