#include "harness/measure/sizing.h"

#include "harness/base/messages.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/measure/pass.h"

enum { PERCENT = 100 };

static bool set_memory_size(Job *job, size_t size) {
    return geometry_resize(job->engine, &job->geometry, size);
}

/* Doubles the job's memory size until no request is refused, and gives that pass's tally.
 * False if it was interrupted, or if the system has no arena that large. */
static bool grow_until_served(Job *job, Tally *tally) {
    while (run_pass(job, PASS_PROBE, tally) == PASS_DONE) {
        if (tally->refused == 0) {
            return true;
        }
        do {
            if (!set_memory_size(job, 2 * job->geometry.memory_size)) {
                return false;
            }
        } while (job->geometry.memory_size < tally->largest_refused);
    }
    return false;
}

/* A larger arena places blocks differently, so a size counts only once every job has passed at that
 * very size. */
size_t size_for_all(const Job *jobs, size_t count) {
    size_t size = 0;
    for (size_t turn = count - 1, passed = 0; passed < count; turn++, passed++) {
        Job job = jobs[turn % count];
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

/* Makes `size` the job's, if it is smaller and serves the requests. */
static bool try_size(Job *job, size_t size) {
    Job trial = *job;
    Tally tally;
    if (!set_memory_size(&trial, size) || trial.geometry.memory_size >= job->geometry.memory_size ||
        run_pass(&trial, PASS_PROBE, &tally) != PASS_DONE || tally.refused != 0) {
        return false;
    }
    *job = trial;
    return true;
}

/* 1% of `size`, in whole basic blocks and one at least. */
static size_t step_at(const Job *job, size_t size) {
    const size_t block = job->geometry.block_size;
    return size / PERCENT < block ? block : size / PERCENT / block * block;
}

/* A larger arena places blocks differently, and may refuse what a smaller one serves. So bisection
 * would miss sizes, and the search climbs from the least that the live blocks need. */
bool fit_job(Job *job) {
    Tally tally;
    progress_start(job->engine->name, job_label(job).text);
    if (!grow_until_served(job, &tally)) {
        if (!interrupted()) {
            message("%s: no memory size that it can have here serves %s", job->engine->name,
                    job_label(job).text);
        }
        return false;
    }
    Job trial = *job;
    size_t size = tally.peak_reserved_bytes;
    while (size < job->geometry.memory_size && !interrupted() && set_memory_size(&trial, size) &&
           !try_size(job, size)) {
        size = trial.geometry.memory_size + step_at(job, trial.geometry.memory_size);
    }
    do { /* the steps may have passed over a size that works */
        size = job->geometry.memory_size - step_at(job, job->geometry.memory_size);
    } while (size != 0 && try_size(job, size));
    job->fitted = true;
    return !interrupted();
}
