/* The allocator's own time: the job's requests with no filling, checking or drawing of numbers. */
#ifndef HARNESS_MEASURE_TIMING_H
#define HARNESS_MEASURE_TIMING_H

#include "harness/measure/job.h"

enum { MAX_REPEAT = 1000 };

typedef uint64_t Clock(void); /* in ns */

/* These return false if they were interrupted, or failed and said why. */
bool time_job(const Job *job, Clock *clock, Timing *timing);
bool measure_job(const Job *job, Measures *measures); /* verifies the job, and then times it */

#endif
