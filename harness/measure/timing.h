/* The allocator's own time: the job's requests with no filling, checking or drawing of numbers. */
#ifndef HARNESS_MEASURE_TIMING_H
#define HARNESS_MEASURE_TIMING_H

#include "harness/measure/job.h"

enum { MAX_REPEAT = 1000 };

/* False if it was interrupted, or failed and said why. */
bool time_job(const Job *job, Timing *timing);

#endif
