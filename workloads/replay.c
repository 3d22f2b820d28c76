/* A loaded trace as a workload. */
#include "workloads/trace.h"

static size_t slot_count(const WorkloadParams *params) {
    return params->trace->slot_count;
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return params->trace->allocation_count;
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    for (size_t index = 0; index < params->trace->request_count && !sink->stopped; index++) {
        sink->serve(sink, &params->trace->requests[index]);
    }
    return 0;
}

Workload trace_workload(const char *name) {
    return (Workload){
        .name = name, .slot_count = slot_count, .allocation_count = allocation_count, .run = run};
}
