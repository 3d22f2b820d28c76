/* Finding a memory size that serves a job's requests, by trying them. */
#ifndef HARNESS_MEASURE_SIZING_H
#define HARNESS_MEASURE_SIZING_H

#include "harness/measure/job.h"

/* A memory size at which no job with an arena refuses a request, found by doubling that of the
 * last job. 0 if there is none, or if the search was interrupted. */
size_t size_for_all(const Job *jobs, size_t count);

/* Sets the job's memory size to the smallest, within 1%, that refuses no request. False if it was
 * interrupted, or if there is none, which it reports. */
bool fit_job(Job *job);

#endif
