/* A steady population of blocks, of which a random one is replaced again and again. */
#include "workloads/random.h"
#include "workloads/scale.h"

enum { LIVE_BLOCKS = 10000, REPLACEMENTS = 1000000, MIN_SIZE = 16, OCTAVES = 8 };

/* Log-uniform from 16 B up to 4 KiB, in integers so that every machine draws the same. An octave is
 * drawn uniformly, and a size in it is kept with a probability in proportion to 1 / size. */
static uint32_t draw_size(Random *random) {
    const uint32_t base = (uint32_t)MIN_SIZE << random_below(random, OCTAVES);
    for (;;) {
        const uint32_t size = base + random_below(random, base);
        if (random_below(random, size) < base) {
            return size;
        }
    }
}

static size_t slot_count(const WorkloadParams *params) {
    return scaled_blocks(params, LIVE_BLOCKS, MIN_SIZE);
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return slot_count(params) + scaled_steps(params, REPLACEMENTS);
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    Random random = {params->seed};
    const uint32_t blocks = (uint32_t)slot_count(params);
    const size_t largest = capped(params, scaled_size(params, MIN_SIZE << OCTAVES, blocks));
    for (uint32_t slot = 0; slot < blocks && !sink->stopped; slot++) {
        request_alloc(sink, slot, clamp(draw_size(&random), 1, largest));
    }
    for (uint32_t left = scaled_steps(params, REPLACEMENTS); left > 0 && !sink->stopped; left--) {
        const uint32_t slot = random_below(&random, blocks);
        request_free(sink, slot);
        request_alloc(sink, slot, clamp(draw_size(&random), 1, largest));
    }
    request_free_all(sink, blocks);
    return 0;
}

const Workload churn_workload = {.name = "churn",
                                 .scales = true,
                                 .slot_count = slot_count,
                                 .allocation_count = allocation_count,
                                 .run = run};
