/* Finding a memory size that serves a job's requests, by trying them. */
#ifndef HARNESS_MEASURE_SIZING_H
#define HARNESS_MEASURE_SIZING_H

#include "harness/measure/job.h"

enum {
    FIT_ROUNDS = 3,          /* a size must serve the requests this many times in one arena */
    FIT_MARGIN_PERCENT = 25, /* and so must each 1% step up to this much above it */
    FIT_PASSES = FIT_ROUNDS * (1 + FIT_MARGIN_PERCENT)
};

/* A memory size at which no job with an arena refuses a request, found by doubling that of the
 * last job. 0 if there is none, or if the search was interrupted. */
size_t size_for_all(const Job *jobs, size_t count);

/* These set the job's memory size, whatever it was before. They return false if they were
 * interrupted, or if no size will do, which they report. */

/* For --fit: the smallest size, within 1%, that meets FIT_ROUNDS and FIT_MARGIN_PERCENT. */
bool fit_job(Job *job);

/* The smallest size, within 1%, that serves one pass. Larger ones may not. */
bool fit_one_pass(Job *job);

#endif
