/* How a workload fits itself to an arena. Counts are given for an arena of 256 MiB. */
#ifndef WORKLOADS_SCALE_H
#define WORKLOADS_SCALE_H

#include "workloads/workload.h"

enum {
    FULL_SCALE_BYTES = 256 << 20,
    MAX_SCALE = 16,  /* past 4 GiB a run would only get longer */
    MIN_BLOCKS = 16, /* fewer live blocks make no pattern */
    MIN_STEPS = 1000,
    HEADROOM = 4 /* live blocks ask for a quarter of the arena at most */
};

static inline uint64_t clamp(uint64_t value, uint64_t lowest, uint64_t highest) {
    return value < lowest ? lowest : value > highest ? highest : value;
}

static inline uint64_t in_proportion(const WorkloadParams *params, uint32_t count) {
    const uint64_t bytes =
        clamp(params->scale.memory_size, 0, (uint64_t)MAX_SCALE * FULL_SCALE_BYTES);
    return bytes * count / FULL_SCALE_BYTES;
}

static inline uint32_t scaled_steps(const WorkloadParams *params, uint32_t count) {
    return (uint32_t)clamp(in_proportion(params, count), MIN_STEPS, UINT32_MAX);
}

/* Scales `count` to the arena, and lowers it if so many blocks of `size` bytes would not leave the
 * headroom free. */
static inline uint32_t scaled_blocks(const WorkloadParams *params, uint32_t count, size_t size) {
    const size_t room =
        params->scale.memory_size / HEADROOM / clamp(size, params->scale.block_size, SIZE_MAX);
    return (uint32_t)clamp(room, 1, clamp(in_proportion(params, count), MIN_BLOCKS, UINT32_MAX));
}

/* `size`, or less if that many blocks of it would crowd the arena. */
static inline uint32_t scaled_size(const WorkloadParams *params, uint32_t size, uint32_t blocks) {
    return (uint32_t)clamp(params->scale.memory_size / HEADROOM / blocks, 1, size);
}

static inline size_t capped(const WorkloadParams *params, size_t size) {
    return params->max_request != 0 && size > params->max_request ? params->max_request : size;
}

#endif
