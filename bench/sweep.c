/* How the time of the verified Ackerman run grows with n and m. bench_verified adds A(3,8). */
#include "bench/bench.h"
#include "harness/base/messages.h"
#include "harness/measure/pass.h"

#include <stdio.h>

enum { MAX_N = 3, MAX_M = 7 };

static const char *const engines[] = {"knuth", "buddy-eager", "buddy"};

static bool measure(unsigned n, unsigned m) {
    Samples seconds[COUNT(engines)] = {0};
    Tally tally = {0};
    JobLabel label;
    snprintf(label.text, sizeof label.text, "A(%u,%u)", n, m);
    for (size_t turn = 0; turn < effort.rounds * COUNT(engines); turn++) {
        const size_t which = turn % COUNT(engines);
        Job job = case_job(&assignment_case, engine_named(engines[which]));
        job.params.n = n;
        job.params.m = m;
        if (run_pass(&job, PASS_VERIFY, &tally) != PASS_DONE || tally.refused != 0) {
            message("%s does not serve all of %s", engines[which], label.text);
            return false;
        }
        samples_add(&seconds[which], tally.seconds);
    }
    const double requests = (double)tally.allocations;
    record((Row){label.text, "", "requests", single(requests), no_ratio});
    for (size_t which = 0; which < COUNT(engines); which++) {
        for (unsigned round = 0; round < seconds[which].count; round++) {
            seconds[which].values[round] *= 1000;
        }
        const Summary ms = summarise(seconds[which]);
        record((Row){label.text, engines[which], "ms", ms, no_ratio});
    }
    return true;
}

bool bench_sweep(void) {
    for (unsigned n = 1; n <= MAX_N; n++) {
        for (unsigned m = 1; m <= (effort.brief ? 2 : MAX_M); m++) {
            if (!measure(n, m)) {
                return false;
            }
        }
    }
    return true;
}
