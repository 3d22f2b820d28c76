/* Many blocks of one size, allocated and then freed oldest first. No cache of freed blocks is large
 * enough, so the memory is split up and merged back in every round. */
#include "workloads/scale.h"

enum { BLOCKS = 200000, SIZE = 96, ROUNDS = 5 };

static size_t slot_count(const WorkloadParams *params) {
    return scaled_blocks(params, BLOCKS, SIZE);
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return (uint64_t)ROUNDS * slot_count(params);
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    const uint32_t blocks = (uint32_t)slot_count(params);
    const size_t size = capped(params, scaled_size(params, SIZE, blocks));
    for (unsigned round = 0; round < ROUNDS; round++) {
        for (uint32_t slot = 0; slot < blocks && !sink->stopped; slot++) {
            request_alloc(sink, slot, size);
        }
        request_free_all(sink, blocks);
    }
    return 0;
}

const Workload fill_workload = {.name = "fill",
                                .scales = true,
                                .slot_count = slot_count,
                                .allocation_count = allocation_count,
                                .run = run};
