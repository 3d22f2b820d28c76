/* The warning at the end of a run in which requests were refused. */
#ifndef HARNESS_REPORT_REFUSALS_H
#define HARNESS_REPORT_REFUSALS_H

#include "harness/measure/job.h"

/* Starts zeroed. */
typedef struct Refusals {
    Job *jobs;
    Measures *measures;
    size_t count;
} Refusals;

/* Remembers the job if it had a refusal. False if out of memory, which it reports. */
bool refusals_add(Refusals *refusals, const Job *job, const Measures *measures);

/* Says what each engine refused, and finds a -s that serves the same requests on all of them. */
void refusals_warn(const Refusals *refusals);

/* Warns if an opaque engine, after the job, refuses a block that any buddy system would have. */
void warn_of_lost_memory(const Job *job);

void refusals_clear(Refusals *refusals);

#endif
