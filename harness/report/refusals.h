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

/* Says what each engine refused. */
void refusals_warn(const Refusals *refusals);

/* If there were refusals, finds a -s that serves the same requests in all the jobs of the call,
 * those without refusals too, and says so. */
void refusals_advise(const Refusals *refusals, const Job *jobs, size_t count);

void refusals_clear(Refusals *refusals);

#endif
