#include "Ackerman.h"
#include "harness/base/clock.h"
#include "harness/base/statistics.h"
#include "tests/grader/glue/subject.h"
#include "tests/grader/rubric/items.h"
#include "tests/grader/rubric/trial.h"

enum { PAIRS = 10307 /* the calls of A(3,4) */, PASSES = 5 };

static Request requests[2 * PAIRS];
static size_t request_count;

static void keep(Sink *sink, const Request *request) {
    (void)sink;
    requests[request_count++] = *request;
}

void measure_speed(int variant) {
    static void *blocks[MAX_SLOTS];
    const WorkloadParams params = {.n = 3, .m = 4, .max_request = 1 << 12, .seed = 1};
    void *const allocator = create(128, 1 << 20);
    double samples[PASSES];
    (void)variant;
    ackerman_workload.run(&params, &(Sink){.serve = keep});
    for (int pass = 0; pass < PASSES; pass++) {
        const uint64_t start_ns = clock_ns();
        for (const Request *at = requests; at != requests + request_count; at++) {
            if (at->kind == REQUEST_FREE) {
                subject_free(allocator, blocks[at->slot]);
            } else if ((blocks[at->slot] = subject_alloc(allocator, at->size)) == NULL) {
                disappoint("a block", "NULL");
            }
        }
        samples[pass] = (double)(clock_ns() - start_ns) / PAIRS;
    }
    journal->ns_per_pair = median(samples, PASSES);
}
