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
static bool grow_until_served(Job *job, unsigned rounds, Tally *tally) {
    while (probe_rounds(job, rounds, tally) == PASS_DONE) {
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
        const size_t tried = size != 0 ? size : 2 * job.geometry.memory_size;
        if (!set_memory_size(&job, tried)) {
            return 0;
        }
        const size_t rounded = job.geometry.memory_size;
        progress_start(job.engine->name, job_label(&job).text);
        if (!grow_until_served(&job, FIT_ROUNDS, &tally)) {
            return 0;
        }
        const size_t found = job.geometry.memory_size == rounded ? tried : job.geometry.memory_size;
        passed = found == size ? passed : 0;
        size = found;
    }
    return size;
}

/* ---- The smallest size --------------------------------------------------------------------- */

typedef struct Search {
    Job job;
    unsigned rounds, margin_percent;
    bool failed; /* interrupted, or the system has no arena as large as was needed */
} Search;

/* 1% of `size`, in whole basic blocks and one at least. */
static size_t step_at(const Search *search, size_t size) {
    const size_t block = search->job.geometry.block_size;
    return size / PERCENT < block ? block : size / PERCENT / block * block;
}

/* Tries `size` and each 1% step above it, up to the margin. Returns the first size at which a
 * request is refused, or 0 if there is none. */
static size_t first_refusing(Search *search, size_t size) {
    Job *const job = &search->job;
    size_t tried = 0;
    for (unsigned percent = 0; percent <= search->margin_percent && !search->failed; percent++) {
        const size_t extra = size / PERCENT * percent + size % PERCENT * percent / PERCENT;
        if (!set_memory_size(job, size + extra)) {
            break;
        }
        if (job->geometry.memory_size == tried) {
            continue;
        }
        Tally tally = {0};
        tried = job->geometry.memory_size;
        search->failed = probe_rounds(job, search->rounds, &tally) != PASS_DONE;
        if (tally.refused != 0) {
            return tried;
        }
    }
    return 0;
}

/* Returns the peak bytes that the live blocks take, which no smaller arena can hold. */
static size_t least_size(Search *search) {
    Tally tally = {0};
    search->failed =
        !set_memory_size(&search->job, 1) || !grow_until_served(&search->job, 1, &tally);
    return tally.peak_reserved_bytes;
}

/* Raises `size` in steps of 1% until it works, or returns 0 if no size does. A binary search would
 * go wrong: a larger arena places blocks differently, and may refuse what a smaller one serves. */
static size_t climb(Search *search, size_t size) {
    while (!search->failed && set_memory_size(&search->job, size)) {
        size = search->job.geometry.memory_size;
        const size_t refusing = first_refusing(search, size);
        if (refusing == 0) {
            return search->failed ? 0 : size;
        }
        size = refusing + step_at(search, refusing);
    }
    return 0;
}

/* The climb may have skipped a size that works, so try the steps just below its result. */
static size_t step_back(Search *search, size_t size) {
    while (size > step_at(search, size) &&
           set_memory_size(&search->job, size - step_at(search, size))) {
        const size_t lower = search->job.geometry.memory_size;
        if (lower >= size || first_refusing(search, lower) != 0 || search->failed) {
            break;
        }
        size = lower;
    }
    return size;
}

static bool fit(Job *job, unsigned rounds, unsigned margin_percent) {
    Search search = {*job, rounds, margin_percent, false};
    progress_start(job->engine->name, job_label(job).text);
    const size_t size = climb(&search, least_size(&search));
    if (size == 0 && !interrupted()) {
        message("%s: no memory size that it can have here serves %s", job->engine->name,
                job_label(job).text);
    }
    job->fitted = size != 0 && set_memory_size(job, step_back(&search, size));
    return job->fitted && !interrupted();
}

bool fit_job(Job *job) {
    return fit(job, FIT_ROUNDS, FIT_MARGIN_PERCENT);
}

bool fit_one_pass(Job *job) {
    return fit(job, 1, 0);
}
