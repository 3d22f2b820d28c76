/* The allocator's own time: the job's requests with no filling, checking or drawing of numbers. */
#ifndef HARNESS_MEASURE_TIMING_H
#define HARNESS_MEASURE_TIMING_H

#include "harness/measure/job.h"

enum {
    MAX_REPEAT = 1000,
    BATCH_REQUESTS = 2048 /* this many are timed together, between two clock reads */
};

/* clock_ns and processor_ns, or a test's stand-ins. */
typedef struct Clocks {
    uint64_t (*wall)(void);
    uint64_t (*processor)(void);
} Clocks;

extern const Clocks system_clocks;

/* These return false if they were interrupted, or failed and said why. */
bool time_job(const Job *job, Clocks clocks, Timing *timing);
bool measure_job(const Job *job, Measures *measures); /* verifies the job, and then times it */

#endif
