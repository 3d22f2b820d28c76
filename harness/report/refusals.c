#include "harness/report/refusals.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/measure/sizing.h"

#include <inttypes.h>
#include <stdlib.h>

bool refusals_add(Refusals *refusals, const Job *job, const Tally *tally) {
    if (tally->refused == 0) {
        return true;
    }
    const size_t count = refusals->count + 1;
    Job *const jobs = realloc(refusals->jobs, count * sizeof *jobs);
    refusals->jobs = jobs != NULL ? jobs : refusals->jobs;
    Tally *const tallies = jobs == NULL ? NULL : realloc(refusals->tallies, count * sizeof *tally);
    if (tallies == NULL) {
        message("out of memory");
        return false;
    }
    jobs[count - 1] = *job;
    tallies[count - 1] = *tally;
    *refusals = (Refusals){jobs, tallies, count};
    return true;
}

static void warn_about_engine(const Refusals *refusals, const Engine *engine) {
    const Job *worst = NULL;
    uint64_t most = 0;
    uint64_t refused = 0;
    size_t largest = 0;
    for (size_t index = 0; index < refusals->count; index++) {
        const Tally *const tally = &refusals->tallies[index];
        if (refusals->jobs[index].engine == engine) {
            refused += tally->refused;
            largest = tally->largest_refused > largest ? tally->largest_refused : largest;
            worst = tally->refused > most ? &refusals->jobs[index] : worst;
            most = tally->refused > most ? tally->refused : most;
        }
    }
    if (worst != NULL) {
        message("warning: %s refused %" PRIu64 " request%s of up to %s, %s %s", engine->name,
                refused, refused == 1 ? "" : "s", size_rough(largest).text,
                refused == most ? "in" : "most in", job_label(worst).text);
    }
}

/* --scale also settles a sweep's cap, so where it is needed it is enough. */
static JobLabel pinning_options(const Refusals *refusals) {
    const Job *chosen = &refusals->jobs[0];
    for (size_t index = 0; index < refusals->count && !chosen->workload->scales; index++) {
        const Job *const job = &refusals->jobs[index];
        chosen = job->workload->scales || job->workload->sweep != NULL ? job : chosen;
    }
    return job_pinning_options(chosen);
}

void refusals_warn(const Refusals *refusals) {
    if (refusals->count == 0) {
        return;
    }
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        warn_about_engine(refusals, *engine);
    }
    const size_t size = size_for_all(refusals->jobs, refusals->count);
    progress_clear();
    if (size != 0) {
        message("the same requests fit with -s %s%s", size_exact(size).text,
                pinning_options(refusals).text);
    } else if (!interrupted()) {
        message("no memory size that can be had here serves them all");
    }
}

void refusals_clear(Refusals *refusals) {
    free(refusals->jobs);
    free(refusals->tallies);
    *refusals = (Refusals){0};
}
