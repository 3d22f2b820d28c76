/* The generated workloads, as streams of requests. */
#include "tests/support/test.h"
#include "workloads/random.h"
#include "workloads/workload.h"

#include <stdlib.h>

typedef struct Census {
    Sink sink;
    size_t *sizes; /* by slot; 0 if it is not live */
    size_t slots, live, peak_live, bytes, peak_bytes, smallest, largest;
    uint64_t counts[REQUEST_CLEANUP + 1];
    uint64_t below_181, below_256; /* two points of the size distribution */
    uint64_t digest;
    size_t last_freed, neighbours_freed; /* frees within two slots of the one before */
} Census;

static void count(Sink *sink, const Request *request) {
    Census *const census = (Census *)sink;
    REQUIRE(request->slot < census->slots);
    size_t *const size = &census->sizes[request->slot];
    REQUIRE((*size == 0) == (request->kind == REQUEST_ALLOC));
    REQUIRE((request->size == 0) == (request->kind == REQUEST_FREE));
    census->counts[request->kind]++;
    census->digest = random_mix(census->digest + request->size * 1000003 + request->slot);
    if (request->kind == REQUEST_FREE) {
        census->neighbours_freed += labs((long)request->slot - (long)census->last_freed) <= 2;
        census->last_freed = request->slot;
    }
    census->live += (size_t)(*size == 0) - (size_t)(request->size == 0);
    census->bytes += request->size - *size;
    *size = request->size;
    census->peak_live = census->live > census->peak_live ? census->live : census->peak_live;
    census->peak_bytes = census->bytes > census->peak_bytes ? census->bytes : census->peak_bytes;
    if (*size != 0) {
        census->smallest = *size < census->smallest ? *size : census->smallest;
        census->largest = *size > census->largest ? *size : census->largest;
        census->below_181 += *size < 181;
        census->below_256 += *size < 256;
    }
}

static Census census_of(const Workload *workload, WorkloadParams params) {
    Census census = {.sink = {count}, .slots = workload->slot_count(&params), .smallest = SIZE_MAX};
    census.sizes = calloc(census.slots, sizeof(size_t));
    workload->run(&params, &census.sink);
    free(census.sizes);
    census.sizes = NULL;
    ck_assert_uint_eq(census.live, 0);
    ck_assert_uint_eq(census.counts[REQUEST_ALLOC] + census.counts[REQUEST_REALLOC],
                      workload->allocation_count(&params));
    return census;
}

static Census census_at(const char *name, size_t memory_size, uint64_t seed) {
    return census_of(workload_named(name),
                     (WorkloadParams){.seed = seed, .scale = {128, memory_size}});
}

TEST(churn_replaces_a_million_of_ten_thousand_log_uniform_blocks) {
    const Census census = census_at("churn", 256 << 20, 1);
    ck_assert_uint_eq(census.peak_live, 10000);
    ck_assert_uint_eq(census.counts[REQUEST_ALLOC], 1010000);
    ck_assert_uint_eq(census.smallest, 16);
    ck_assert_uint_eq(census.largest, 4095);
    ck_assert_double_eq_tol((double)census.below_256 / 1010000, 4.0 / 8, 0.002);
    ck_assert_double_eq_tol((double)census.below_181 / 1010000, 3.5 / 8, 0.002);
}

TEST(pingpong_and_fill_have_their_stated_sizes) {
    const Census pingpong = census_at("pingpong", 256 << 20, 1);
    ck_assert_uint_eq(pingpong.counts[REQUEST_ALLOC], 1000000);
    ck_assert_uint_eq(pingpong.peak_bytes, 64);
    const Census fill = census_at("fill", 256 << 20, 1);
    ck_assert_uint_eq(fill.counts[REQUEST_ALLOC], 1000000);
    ck_assert_uint_eq(fill.peak_live, 200000);
    ck_assert_uint_eq(fill.peak_bytes, 200000 * 96);
    ck_assert_uint_eq(census_at("fill", 128 << 20, 1).peak_live, 100000);
}

TEST(grow_reallocates_between_small_allocations) {
    const Census census = census_at("grow", 256 << 20, 1);
    ck_assert_uint_gt(census.counts[REQUEST_REALLOC], 200000);
    ck_assert_uint_gt(census.counts[REQUEST_ALLOC], census.counts[REQUEST_REALLOC]);
}

/* Frees in order would always find their buddy at a list's end, and so hide a walk along it. */
TEST(holes_frees_its_blocks_in_a_scattered_order) {
    const Census census = census_at("holes", 1 << 20, 1);
    ck_assert_uint_eq(census.counts[REQUEST_FREE], 3 * 1024);
    ck_assert_uint_lt(census.neighbours_freed, 10);
}

TEST(lifetimes_is_the_same_in_every_arena) {
    ck_assert_uint_eq(census_at("lifetimes", 4096, 1).digest,
                      census_at("lifetimes", 1 << 30, 1).digest);
}

TEST(the_seed_decides_the_requests) {
    static const char *const names[] = {"churn", "grow", "lifetimes"};
    for (int index = 0; index < COUNT(names); index++) {
        const uint64_t digest = census_at(names[index], 1 << 20, 1).digest;
        ck_assert_uint_eq(census_at(names[index], 1 << 20, 1).digest, digest);
        ck_assert_uint_ne(census_at(names[index], 1 << 20, 2).digest, digest);
    }
}

TEST(scaled_workloads_fit_any_arena_and_obey_the_cap) {
    for (const Workload *const *workload = workload_list; *workload != NULL; workload++) {
        for (size_t memory = 16; (*workload)->scales && memory <= 4 << 20; memory *= 4) {
            WorkloadParams params = {.scale = {16, memory}};
            ck_assert_uint_le(census_of(*workload, params).peak_bytes, memory);
            params.max_request = 8;
            ck_assert_uint_le(census_of(*workload, params).largest, 8);
        }
    }
}
