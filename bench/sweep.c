/* How the time of the Ackerman run grows with n and m: of a verified run on buddy, and of each
 * allocator alone. */
#include "bench/bench.h"
#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/measure/pass.h"
#include "harness/measure/timing.h"

#include <stdio.h>

enum { MAX_N = 3, MAX_M = 8 };

static const char *const engines[] = {"knuth", "buddy"};

static bool measure(unsigned n, unsigned m) {
    Samples ns[COUNT(engines)] = {0};
    Samples ms = {0};
    Tally tally = {0};
    JobLabel label;
    snprintf(label.text, sizeof label.text, "A(%u,%u)", n, m);
    for (size_t turn = 0; turn < effort.rounds * COUNT(engines); turn++) {
        const size_t which = turn % COUNT(engines);
        const bool verifies = which == COUNT(engines) - 1;
        Job job = case_job(&assignment_case, engine_named(engines[which]));
        Timing timing;
        job.params.n = n;
        job.params.m = m;
        if (!time_job(&job, clock_ns, &timing) ||
            (verifies && run_pass(&job, PASS_VERIFY, &tally) != PASS_DONE) ||
            timing.refused + tally.refused != 0) {
            message("%s does not serve all of %s", engines[which], label.text);
            return false;
        }
        samples_add(&ns[which], timing.ns_per_pair);
        if (verifies) {
            samples_add(&ms, 1000 * tally.seconds);
        }
    }
    record((Row){label.text, "", "requests", single((double)tally.allocations), no_ratio});
    record((Row){label.text, "buddy", "ms", summarise(ms), no_ratio});
    for (size_t which = 0; which < COUNT(engines); which++) {
        record((Row){label.text, engines[which], "ns/pair", summarise(ns[which]),
                     ratio_of(ns[which], ns[0])});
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
