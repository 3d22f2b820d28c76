/* The search of --fit, held against the promise that the manual makes for it. */
#include "harness/measure/sizing.h"
#include "Ackerman.h"
#include "harness/measure/pass.h"
#include "tests/support/test.h"

enum { SEEDS = 8 };

static bool keeps_the_promise(Job job, size_t size) {
    for (size_t percent = 0; percent <= FIT_MARGIN_PERCENT; percent++) {
        Tally tally;
        REQUIRE(geometry_resize(job.engine, &job.geometry, size + size * percent / 100));
        REQUIRE(probe_rounds(&job, FIT_ROUNDS, &tally) == PASS_DONE);
        if (tally.refused != 0) {
            return false;
        }
    }
    return true;
}

LOOP_TEST(the_fitted_size_keeps_the_promise_and_the_step_below_it_does_not, SEEDS) {
    Job job = {.engine = engine_named("exact"),
               .workload = &ackerman_workload,
               .geometry = {MIN_BLOCK_SIZE, 1 << 20},
               .params = {.n = 2, .m = 4, .max_request = 1 << 16, .seed = (uint64_t)_i}};
    REQUIRE(fit_job(&job));
    const size_t size = job.geometry.memory_size;
    ck_assert(keeps_the_promise(job, size));
    ck_assert(!keeps_the_promise(job, size - size / 100 / MIN_BLOCK_SIZE * MIN_BLOCK_SIZE));
}
