/* The timer, with a clock that moves only when the test's engine is called. */
#include "harness/measure/timing.h"
#include "harness/report/refusals.h"
#include "harness/report/report.h"
#include "tests/support/shell.h"

enum { PAIRS = 5000, ALLOC_NS = 700, FREE_NS = 300, DRAW_NS = 12345 };

static uint64_t now_ns, waited_ns;
static uint64_t wait_ns;          /* for a processor, in each alloc */
static const unsigned *slowdowns; /* for each pass, from the one that warms up */
static unsigned calls, refusing_pass = UINT32_MAX;
static char block;

static uint64_t read_clock(void) {
    return now_ns + waited_ns;
}

static uint64_t read_processor(void) {
    return now_ns;
}

static void *create(Geometry geometry) {
    (void)geometry;
    return &block;
}

static void destroy(void *state) {
    (void)state;
}

static void *allocate(void *state, size_t size) {
    const unsigned pass = calls++ / PAIRS;
    now_ns += (uint64_t)ALLOC_NS * slowdowns[pass];
    waited_ns += wait_ns;
    return pass == refusing_pass && size == 7 ? NULL : state;
}

static void release(void *state, void *freed) {
    (void)state, (void)freed;
    now_ns += (uint64_t)FREE_NS * slowdowns[(calls - 1) / PAIRS];
}

static size_t one_slot(const WorkloadParams *params) {
    (void)params;
    return 1;
}

static uint64_t pairs(const WorkloadParams *params, Sink *sink) {
    (void)params;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        now_ns += DRAW_NS; /* the workload's own time, which must not count */
        request_alloc(sink, 0, pair % 1000);
        request_free(sink, 0);
    }
    return 0;
}

static const Engine engine = {
    .name = "fake", .create = create, .destroy = destroy, .alloc = allocate, .free = release};
static const Workload workload = {.name = "pairs", .slot_count = one_slot, .run = pairs};
static Job job = {.engine = &engine, .workload = &workload, .repeat = 3};

static Timing time_with(const unsigned *factors) {
    Timing timing;
    slowdowns = factors;
    REQUIRE(time_job(&job, (Clocks){read_clock, read_processor}, &timing));
    return timing;
}

TEST(the_median_and_the_range_are_the_engines_own_time_after_warming_up) {
    const Timing timing = time_with((const unsigned[]){99, 15, 10, 11});
    ck_assert_double_eq(timing.per_pair.median, 11000);
    ck_assert_double_eq(timing.per_pair.fastest, 10000);
    ck_assert_double_eq(timing.per_pair.slowest, 15000);
    ck_assert(!timing.disturbed && timing.refused == 0);
}

TEST(waiting_for_a_processor_does_not_count) {
    wait_ns = 5000;
    ck_assert_double_eq(time_with((const unsigned[]){1, 1, 1, 1}).per_pair.slowest, 1000);
}

TEST(passes_that_were_disturbed_are_made_again) {
    const Timing timing = time_with((const unsigned[]){1, 1, 9, 9, 2, 2, 3});
    ck_assert(!timing.disturbed && timing.per_pair.fastest == 2000);
    ck_assert_double_eq(timing.per_pair.slowest, 3000);
}

static uint32_t one_free_block(const WorkloadParams *params) {
    (void)params;
    return 1;
}

TEST(a_workload_with_free_blocks_has_its_allocs_and_frees_timed_apart) {
    Workload apart = workload;
    apart.free_blocks = one_free_block;
    job.workload = &apart;
    const Timing timing = time_with((const unsigned[]){1, 4, 2, 3});
    ck_assert(timing.per_alloc.median == 3 * ALLOC_NS && timing.per_free.median == 3 * FREE_NS);
    ck_assert(timing.per_alloc.slowest == 4 * ALLOC_NS && timing.per_free.fastest == 2 * FREE_NS);
}

TEST(a_timed_block_is_written_to) {
    time_with((const unsigned[]){1, 1, 1, 1});
    ck_assert_int_ne(block, 0);
}

TEST(latencies_are_those_of_single_calls) {
    job.latency = true;
    const Timing timing = time_with((const unsigned[]){1, 1, 1, 1, 2});
    ck_assert_uint_eq(timing.alloc.max_ns, 2 * ALLOC_NS);
    ck_assert_uint_eq(timing.free.max_ns, 2 * FREE_NS);
    ck_assert_uint_eq(timing.clock_ns, 0);
}

TEST(refusals_in_the_timed_passes_alone_are_counted_and_warned_of) {
    refusing_pass = 2;
    const Measures measures = {.timing = time_with((const unsigned[]){1, 1, 1, 1})};
    Refusals refusals = {0};
    write_text("log", "");
    REQUIRE(freopen("log", "w", stderr) != NULL && refusals_add(&refusals, &job, &measures));
    refusals_warn(&refusals);
    refusals_clear(&refusals);
    fflush(stderr);
    assert_has(read_file("log"), "warning: fake refused 5 requests in the timed passes of pairs");
}

TEST(refusals_while_warming_up_do_not_count) {
    refusing_pass = 0;
    ck_assert_uint_eq(time_with((const unsigned[]){1, 1, 1, 1}).refused, 0);
}

TEST(each_measure_reaches_its_own_column) {
    const Measures measures = {.timing = {.alloc = {1, 2, 3},
                                          .free = {4, 5, 6},
                                          .refused = 7,
                                          .per_pair = {8, 9, 10},
                                          .per_alloc = {11, 12, 13},
                                          .per_free = {14, 15, 16}}};
    static const char *const columns[] = {
        "alloc_p50_ns",     "alloc_p99_ns",    "alloc_max_ns",    "free_p50_ns",
        "free_p99_ns",      "free_max_ns",     "timed_refused",   "ns_per_pair",
        "ns_per_pair_min",  "ns_per_pair_max", "ns_per_alloc",    "ns_per_alloc_min",
        "ns_per_alloc_max", "ns_per_free",     "ns_per_free_min", "ns_per_free_max"};
    Workload apart = workload;
    apart.free_blocks = one_free_block;
    job.workload = &apart;
    Report report;
    job.latency = true;
    write_text("csv", "");
    REQUIRE(freopen("table", "w", stdout) != NULL &&
            report_open(&report, "csv", NULL, NULL) == STATUS_OK);
    REQUIRE(report_row(&report, &job, &measures) && report_close(&report));
    for (int index = 0; index < COUNT(columns); index++) {
        ck_assert_double_eq(number(read_file("csv"), 0, columns[index]), index + 1);
    }
}

TEST(passes_that_lie_far_apart_get_one_warning) {
    const Measures measures = {.timing =
                                   time_with((const unsigned[]){1, 1, 4, 1, 1, 4, 1, 1, 4, 1})};
    Report report;
    write_text("log", "");
    REQUIRE(freopen("log", "w", stderr) != NULL && freopen("table", "w", stdout) != NULL);
    REQUIRE(report_open(&report, "csv", NULL, NULL) == STATUS_OK);
    REQUIRE(report_row(&report, &job, &measures) && report_row(&report, &job, &measures));
    REQUIRE(report_close(&report) && fflush(stderr) == 0);
    assert_has(read_file("log"),
               "the machine was busy: the passes of fake on pairs took from 1000.0 to 4000.0");
    ck_assert_int_eq(line_count(read_file("log")), 1);
    ck_assert_double_eq(number(read_file("csv"), 0, "ns_per_pair_min"), 1000);
    ck_assert_double_eq(number(read_file("csv"), 0, "ns_per_pair_max"), 4000);
}
