#include "harness/measure/forecast.h"

#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/measure/sizing.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE };

/* A shorter job is mostly page faults, and says nothing of a long one. */
static const double telling_seconds = 0.25;

static uint64_t start_ns; /* 0 while no notice is allowed */

void forecast_start(void) {
    start_ns = clock_ns();
}

void forecast_job(const Job *job, double seconds_left) {
    if (start_ns == 0 || seconds_since(start_ns) + seconds_left <= (double)MINUTE) {
        return;
    }
    const int unit = seconds_left < 2 * MINUTE ? 1 : seconds_left < 2 * HOUR ? MINUTE : HOUR;
    message("this run will be long: about %.0f more %s for %s, on %s; Ctrl-C stops it, and keeps "
            "the finished rows",
            seconds_left / unit,
            unit == 1        ? "seconds"
            : unit == MINUTE ? "minutes"
                             : "hours",
            job->engine->name, job_label(job).text);
    start_ns = 0;
}

void forecast_rest(const Job *done, const Measures *measures, const Job *rest, size_t count) {
    const double allocations = (double)measures->tally.allocations;
    const unsigned passes = job_timed_passes(done) + (done->fitted ? FIT_PASSES : 0);
    const double seconds = measures->tally.seconds + passes * allocations *
                                                         measures->timing.ns_per_pair /
                                                         (double)NS_PER_SECOND;
    const Job *longest = done;
    double left = 0;
    for (const Job *job = rest; seconds >= telling_seconds && job != rest + count; job++) {
        if (job->engine == done->engine) {
            left += seconds * (double)job_allocations(job) / allocations;
            longest =
                longest == done || job_allocations(job) > job_allocations(longest) ? job : longest;
        }
    }
    if (longest != done) {
        forecast_job(longest, left);
    }
}
