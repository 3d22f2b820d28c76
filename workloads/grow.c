/* Buffers that grow by realloc until they are full and start again, while small blocks come and go
 * between them and take the room that they would grow into. */
#include "workloads/random.h"
#include "workloads/scale.h"

enum {
    BUFFERS = 1000,
    STEPS = 250000,
    FULL_SIZE = 64 << 10,
    SMALL_PER_BUFFER = 4,
    SMALL_SIZE = 128,
    GROUP_SLOTS = 1 + SMALL_PER_BUFFER
};

/* The buffers have the first slots, and the small blocks the rest. */
static uint32_t buffer_count(const WorkloadParams *params) {
    return scaled_blocks(params, BUFFERS, GROUP_SLOTS * params->scale.block_size);
}

static size_t slot_count(const WorkloadParams *params) {
    return (size_t)buffer_count(params) * GROUP_SLOTS;
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return slot_count(params) + (uint64_t)2 * scaled_steps(params, STEPS);
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    Random random = {params->seed};
    const uint32_t buffers = buffer_count(params);
    const uint32_t slots = buffers * GROUP_SLOTS;
    const uint32_t full = (uint32_t)capped(params, scaled_size(params, FULL_SIZE, buffers));
    const uint32_t small = (uint32_t)capped(params, scaled_size(params, SMALL_SIZE, slots));
    uint32_t sizes[BUFFERS * MAX_SCALE];
    for (uint32_t slot = 0; slot < slots && !sink->stopped; slot++) {
        const uint32_t size = 1 + random_below(&random, small);
        request_alloc(sink, slot, slot < buffers ? sizes[slot] = size : size);
    }
    for (uint32_t left = scaled_steps(params, STEPS); left > 0 && !sink->stopped; left--) {
        const uint32_t buffer = random_below(&random, buffers);
        sizes[buffer] += 1 + random_below(&random, sizes[buffer] / 2 + small);
        if (sizes[buffer] <= full) {
            request_realloc(sink, buffer, sizes[buffer]);
        } else {
            sizes[buffer] = 1 + random_below(&random, small);
            request_free(sink, buffer);
            request_alloc(sink, buffer, sizes[buffer]);
        }
        const uint32_t slot = buffers + random_below(&random, slots - buffers);
        request_free(sink, slot);
        request_alloc(sink, slot, 1 + random_below(&random, small));
    }
    request_free_all(sink, slots);
    return 0;
}

const Workload grow_workload = {.name = "grow",
                                .scales = true,
                                .slot_count = slot_count,
                                .allocation_count = allocation_count,
                                .run = run};
