/* Traces in the malloc-lab .rep format, which docs/workloads.md describes. */
#ifndef WORKLOADS_TRACE_H
#define WORKLOADS_TRACE_H

#include "workloads/names.h"
#include "workloads/workload.h"

#include <signal.h>
#include <stdio.h>

enum {
    MAX_TRACE_OPERATIONS = 50000000, /* 1.2 GB once loaded */
    MAX_TRACE_LINES = 4 * MAX_TRACE_OPERATIONS
};

typedef struct Trace {
    Request *requests; /* the operations, then a cleanup of each block that is still live */
    size_t request_count;
    size_t slot_count;
    size_t allocation_count;                    /* reallocs count too */
    uint64_t adapted_lines, first_adapted_line; /* lines in other courses' formats */
    Names names;
} Trace;

typedef struct TraceRemark {
    uint64_t line; /* 0 if there is nothing to say */
    char text[160];
} TraceRemark;

/* Reads and checks a whole trace, unless `*stop` is set meanwhile. On success the remark may be a
 * warning. On failure it is the cause, and there is nothing to free. */
bool trace_read(Trace *trace, FILE *stream, const volatile sig_atomic_t *stop, TraceRemark *remark);

void trace_free(Trace *trace);

/* The workload that plays WorkloadParams.trace. */
Workload trace_workload(const char *name);

#endif
