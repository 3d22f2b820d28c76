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
    RefusedJob *const jobs = realloc(refusals->jobs, (refusals->count + 1) * sizeof *jobs);
    if (jobs == NULL) {
        message("out of memory");
        return false;
    }
    jobs[refusals->count++] = (RefusedJob){*job, *tally};
    refusals->jobs = jobs;
    return true;
}

static void warn_about_engine(const Refusals *refusals, const Engine *engine) {
    const RefusedJob *worst = NULL;
    uint64_t refused = 0;
    size_t largest = 0;
    for (size_t index = 0; index < refusals->count; index++) {
        const RefusedJob *const entry = &refusals->jobs[index];
        if (entry->job.engine == engine) {
            refused += entry->tally.refused;
            largest =
                entry->tally.largest_refused > largest ? entry->tally.largest_refused : largest;
            worst = worst == NULL || entry->tally.refused > worst->tally.refused ? entry : worst;
        }
    }
    if (worst != NULL) {
        message("warning: %s refused %" PRIu64 " request%s of up to %s, %s %s", engine->name,
                refused, refused == 1 ? "" : "s", size_rough(largest).text,
                refused == worst->tally.refused ? "in" : "most in", job_label(&worst->job).text);
    }
}

/* Returns 0 if there is none. A larger arena places blocks differently, so a size counts only once
 * every job has passed at that very size. */
static size_t size_for_all(const Refusals *refusals) {
    size_t size = 0;
    for (size_t turn = refusals->count - 1, passed = 0; passed < refusals->count;
         turn++, passed++) {
        Job job = refusals->jobs[turn % refusals->count].job;
        Tally tally;
        if (!job.engine->has_arena) {
            continue;
        }
        const size_t tried = size != 0 ? size : job.geometry.memory_size;
        if (!set_memory_size(&job, tried)) {
            return 0;
        }
        const size_t rounded = job.geometry.memory_size;
        progress_start(job.engine->name, job_label(&job).text);
        if (!grow_until_served(&job, &tally)) {
            return 0;
        }
        const size_t found = job.geometry.memory_size == rounded ? tried : job.geometry.memory_size;
        passed = found == size ? passed : 0;
        size = found;
    }
    return size;
}

/* --scale also settles Ackerman's cap, so where it is needed it is enough. */
static JobLabel pinning_options(const Refusals *refusals) {
    const Job *chosen = &refusals->jobs[0].job;
    for (size_t index = 0; index < refusals->count && !chosen->workload->scales; index++) {
        const Job *const job = &refusals->jobs[index].job;
        chosen = job->workload->scales || job_is_ackerman(job) ? job : chosen;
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
    const size_t size = size_for_all(refusals);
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
    *refusals = (Refusals){0};
}
