/* One run, and what was measured of it. Together they make a row of the table or the CSV. */
#ifndef HARNESS_JOB_H
#define HARNESS_JOB_H

#include "engines/engine.h"
#include "workloads/workload.h"

typedef struct Job {
    const Engine *engine;
    Geometry geometry;
    const Workload *workload;
    WorkloadParams params;
    unsigned repeat; /* timed passes */
    bool latency;
} Job;

/* What one pass over the requests came to. */
typedef struct Tally {
    double seconds; /* from the first request to the last */
    uint64_t result;
    uint64_t allocations; /* refused ones too */
    uint64_t refused;
    size_t largest_refused;
    size_t peak_requested_bytes;
    size_t peak_reserved_bytes;
} Tally;

typedef struct Percentiles {
    uint64_t p50_ns, p99_ns, max_ns;
} Percentiles;

typedef struct Timing {
    double ns_per_pair;
    Percentiles alloc, free; /* with Job.latency; they include one clock read... */
    uint64_t clock_ns;       /* ...which costs this much */
} Timing;

typedef struct Measures {
    Tally tally;
    Timing timing;
} Measures;

typedef struct JobLabel {
    char text[256];
} JobLabel;

bool job_is_ackerman(const Job *job);

/* The workload as people name it, such as A(3,8). */
JobLabel job_label(const Job *job);

/* An engine at work on a job, with a record of `slot_size` zeroed bytes for each slot. */
typedef struct Instance {
    const Engine *engine;
    void *state;
    void *slots;
    size_t slot_count;
} Instance;

/* False, with nothing to close, if the system has no memory for it. */
bool instance_open(Instance *instance, const Job *job, size_t slot_size);
void instance_close(Instance *instance);
void report_no_arena(const Job *job);

#endif
