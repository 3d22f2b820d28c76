/* Many free blocks that cannot merge, to show how each call's time grows with the free list. A call
 * that walks along that list takes longer in proportion; one that does not stays flat. */
#include "workloads/scale.h"

enum {
    SIZE = 16,
    ROOM = 128,                                 /* for each block, with any header */
    BLOCKS = FULL_SCALE_BYTES / HEADROOM / ROOM /* half of which become the holes */
};

/* Stepping by a prime that is larger than the number of holes visits each hole once. Two primes
 * give two different orders. */
static const uint64_t first_stride = 2654435761;
static const uint64_t second_stride = 3266489917;

static uint32_t hole_count(const WorkloadParams *params) {
    return (uint32_t)clamp(scaled_blocks(params, BLOCKS, ROOM) / 2, 1, UINT32_MAX / 2);
}

static size_t slot_count(const WorkloadParams *params) {
    return 2 * (size_t)hole_count(params);
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return 3 * (uint64_t)hole_count(params);
}

/* Frees the even slots or the odd ones, in scattered order. */
static void free_alternate(Sink *sink, uint32_t holes, uint32_t parity, uint64_t stride) {
    for (uint32_t index = 0; index < holes && !sink->stopped; index++) {
        request_free(sink, 2 * (uint32_t)(index * stride % holes) + parity);
    }
}

/* Blocks that are allocated one after the other are buddies, so an odd slot's block cannot merge
 * while the even one before it is live. */
static uint64_t run(const WorkloadParams *params, Sink *sink) {
    const uint32_t holes = hole_count(params);
    const size_t size = capped(params, scaled_size(params, SIZE, holes));
    for (uint32_t slot = 0; slot < 2 * holes && !sink->stopped; slot++) {
        request_alloc(sink, slot, size);
    }
    free_alternate(sink, holes, 1, first_stride);
    for (uint32_t index = 0; index < holes && !sink->stopped; index++) {
        request_alloc(sink, 2 * index + 1, size); /* from a long list */
    }
    free_alternate(sink, holes, 1, first_stride);
    free_alternate(sink, holes, 0, second_stride); /* each merge unlinks from a long list */
    return 0;
}

const Workload holes_workload = {.name = "holes",
                                 .scales = true,
                                 .by_name_only = true,
                                 .slot_count = slot_count,
                                 .allocation_count = allocation_count,
                                 .free_blocks = hole_count,
                                 .run = run};
