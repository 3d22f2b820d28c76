#include "harness/report/refusals.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/measure/hooks.h"
#include "harness/measure/sizing.h"

#include <inttypes.h>
#include <stdlib.h>

bool refusals_add(Refusals *refusals, const Job *job, const Measures *measures) {
    if (measures->tally.refused == 0 && measures->timing.refused == 0) {
        return true;
    }
    const size_t count = refusals->count + 1;
    Job *const jobs = realloc(refusals->jobs, count * sizeof *jobs);
    refusals->jobs = jobs != NULL ? jobs : refusals->jobs;
    Measures *const all = jobs == NULL ? NULL : realloc(refusals->measures, count * sizeof *all);
    if (all == NULL) {
        message("out of memory");
        return false;
    }
    jobs[count - 1] = *job;
    all[count - 1] = *measures;
    *refusals = (Refusals){jobs, all, count};
    return true;
}

/* A row counts the verified pass. The timed passes share one arena, so they can refuse more. */
static void warn_about_timed_passes(const Refusals *refusals, const Engine *engine) {
    const Job *first = NULL;
    uint64_t refused = 0;
    size_t rows = 0;
    for (size_t index = 0; index < refusals->count; index++) {
        const Measures *const measures = &refusals->measures[index];
        if (refusals->jobs[index].engine == engine && measures->tally.refused == 0) {
            first = rows++ == 0 ? &refusals->jobs[index] : first;
            refused += measures->timing.refused;
        }
    }
    if (first != NULL) {
        message("warning: %s refused %" PRIu64 " request%s in the timed passes of %s%s, which "
                "repeat the requests in one arena; its row counts only the first pass",
                engine->name, refused, refused == 1 ? "" : "s", job_label(first).text,
                rows == 1 ? "" : " and others");
    }
}

static void warn_about_engine(const Refusals *refusals, const Engine *engine) {
    const Job *worst = NULL;
    uint64_t most = 0;
    uint64_t refused = 0;
    size_t largest = 0;
    for (size_t index = 0; index < refusals->count; index++) {
        const Tally *const tally = &refusals->measures[index].tally;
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

/* The options that give every job the same requests under another -s. --max-request would cap the
 * other generated workloads too, so we suggest it only if the sweep runs alone. Otherwise --scale
 * does the job, since the sweep's cap follows from it. */
static JobLabel pinning_options(const Job *jobs, size_t count) {
    const Job *sweep = NULL;
    const Job *other = NULL;
    bool scales = false;
    for (const Job *job = jobs; job != jobs + count; job++) {
        sweep = job->workload->sweep != NULL ? job : sweep;
        other = job->workload->sweep == NULL && job->params.trace == NULL ? job : other;
        scales |= job->workload->scales;
    }
    if (other != NULL && (scales || sweep != NULL)) {
        return job_scale_option(other);
    }
    return sweep != NULL ? job_pinning_options(sweep) : (JobLabel){""};
}

void refusals_warn(const Refusals *refusals) {
    for (size_t index = 0; index < refusals->count; index++) {
        const Engine *const engine = refusals->jobs[index].engine;
        const Job *first = refusals->jobs;
        while (first->engine != engine) {
            first++;
        }
        if (first == &refusals->jobs[index]) {
            warn_about_engine(refusals, engine);
            warn_about_timed_passes(refusals, engine);
        }
    }
}

static bool engines_are_sound(const Job *jobs, size_t count) {
    for (const Job *job = jobs; job != jobs + count; job++) {
        if (!engine_is_sound(job->engine)) {
            return false;
        }
    }
    return true;
}

void refusals_advise(const Refusals *refusals, const Job *jobs, size_t count) {
    if (refusals->count == 0 || !engines_are_sound(jobs, count)) {
        return;
    }
    const size_t size = size_for_all(jobs, count);
    progress_clear();
    if (size != 0) {
        message("the same requests fit with -s %s%s", size_exact(size).text,
                pinning_options(jobs, count).text);
    } else if (!interrupted()) {
        message("no memory size that can be had here serves them all");
    }
}

void refusals_clear(Refusals *refusals) {
    free(refusals->jobs);
    free(refusals->measures);
    *refusals = (Refusals){0};
}
