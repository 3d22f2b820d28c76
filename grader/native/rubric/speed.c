#include "Ackerman.h"
#include "grader/native/rubric/items.h"
#include "grader/native/rubric/trial.h"
#include "harness/base/statistics.h"

#include <time.h>

enum { PAIRS = 2432 /* the calls of A(3,3) */, PASSES = 21, ENOUGH_CLOCKS = CLOCKS_PER_SEC / 10 };

static Request requests[2 * PAIRS];
static size_t request_count;

static void keep(Sink *sink, const Request *request) {
    (void)sink;
    requests[request_count++] = *request;
}

/* Measures CPU time rather than elapsed time, since other submissions are graded at the same
 * time. */
void measure_speed(unsigned variant) {
    static void *starts[MAX_LIVE];
    const WorkloadParams params = {.n = 3, .m = 3, .max_request = 1 << 12, .seed = 1};
    double samples[PASSES];
    size_t passes = 0;
    (void)variant;
    allowances |= ALLOWANCE_ANY_PLACE;
    create(128, 1 << 20);
    guest.system->phase = PHASE_NONE;
    ackerman_run(&params, &(Sink){.serve = keep});
    for (const clock_t first = clock();
         passes == 0 || (passes < PASSES && clock() - first < ENOUGH_CLOCKS);) {
        const clock_t start = clock();
        for (const Request *at = requests; at != requests + request_count; at++) {
            if (at->kind == REQUEST_FREE) {
                guest_free(starts[at->slot]);
            } else if ((starts[at->slot] = guest_alloc(at->size)) == NULL) {
                fail_test("a block", "NULL");
            }
        }
        samples[passes++] = 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / PAIRS;
    }
    watch->ns_per_pair = median(samples, passes);
}
