/* One block allocated and freed in an empty arena. An allocator that merges at once splits all the
 * way down and merges all the way up, every time. */
#include "workloads/scale.h"

enum { SIZE = 64, ROUNDS = 1000000 };

static size_t slot_count(const WorkloadParams *params) {
    (void)params;
    return 1;
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return scaled_steps(params, ROUNDS);
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    const size_t size = capped(params, scaled_size(params, SIZE, 1));
    for (uint32_t left = scaled_steps(params, ROUNDS); left > 0 && !sink->stopped; left--) {
        request_alloc(sink, 0, size);
        request_free(sink, 0);
    }
    return 0;
}

const Workload pingpong_workload = {.name = "pingpong",
                                    .scales = true,
                                    .slot_count = slot_count,
                                    .allocation_count = allocation_count,
                                    .run = run};
