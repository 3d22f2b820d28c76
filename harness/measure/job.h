/* One run, and what was measured of it. Together they make a row of the table or the CSV. */
#ifndef HARNESS_MEASURE_JOB_H
#define HARNESS_MEASURE_JOB_H

#include "engines/engine.h"
#include "workloads/names.h"
#include "workloads/workload.h"

typedef struct Job {
    const Engine *engine;
    Geometry geometry;
    const Workload *workload;
    WorkloadParams params;
    unsigned repeat; /* timed passes */
    bool latency;
    bool fitted; /* the memory size is the result of --fit */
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
    double chunks_requested; /* basic blocks that all requests asked for */
    double chunks_served;    /* basic blocks that the served requests asked for */
    double chunks_reserved;  /* basic blocks that the engine took for those */
    size_t metadata_bytes;
    uint64_t gauge_reading; /* after the last request, if the engine has a Gauge */
} Tally;

typedef struct Percentiles {
    uint64_t p50_ns, p99_ns, max_ns;
} Percentiles;

/* Over the timed passes, in ns. */
typedef struct Spread {
    double median, fastest, slowest;
} Spread;

typedef struct Timing {
    Spread per_pair;
    Spread per_alloc, per_free; /* if the workload has `free_blocks` */
    bool disturbed;             /* the passes differ so much that the machine was busy */
    uint64_t refused;           /* in all timed passes */
    Percentiles alloc, free;    /* with Job.latency; each includes one clock read */
    uint64_t clock_ns;          /* the cost of one clock read */
} Timing;

typedef struct Measures {
    Tally tally;
    Timing timing;
} Measures;

typedef struct JobLabel {
    char text[256];
} JobLabel;

/* The number of allocations in one pass, or 0 if the workload does not say. */
uint64_t job_allocations(const Job *job);

/* The arena and the metadata, as a multiple of the peak bytes requested; 0 if that is 0. */
double job_fit_ratio(const Job *job, const Tally *tally);

/* The workload as people name it, such as A(3,8). */
JobLabel job_label(const Job *job);

/* The name that the job's trace gives a block, or else the digits of its id. */
Name job_block_name(const Job *job, uint64_t id);

/* The options that give the same requests under another -s, with a leading space. It is "" if none
 * are needed. */
JobLabel job_pinning_options(const Job *job);
JobLabel job_scale_option(const Job *job); /* --scale, whether or not this job needs it */

#endif
