/* One allocation a tick, of a random size and with a random lifetime. The load is the same in every
 * arena, about 128 blocks and 128 KiB, so a smaller arena simply refuses more. */
#include "workloads/random.h"
#include "workloads/scale.h"

enum { TICKS = 200000, MAX_SIZE = 2048, MAX_LIFETIME = 256, NO_SLOT = MAX_LIFETIME };

static size_t slot_count(const WorkloadParams *params) {
    (void)params;
    return MAX_LIFETIME;
}

static uint64_t allocation_count(const WorkloadParams *params) {
    (void)params;
    return TICKS;
}

/* No block outlives MAX_LIFETIME ticks, so ticks and slots can both be counted modulo that. */
static uint64_t run(const WorkloadParams *params, Sink *sink) {
    Random random = {params->seed};
    const uint32_t largest = (uint32_t)capped(params, MAX_SIZE);
    uint32_t first_due[MAX_LIFETIME]; /* for each tick, the first slot to be freed */
    uint32_t next_due[MAX_LIFETIME];  /* for each slot, the next of the same tick */
    for (uint32_t tick = 0; tick < MAX_LIFETIME; tick++) {
        first_due[tick] = NO_SLOT;
    }
    for (uint32_t tick = 0; tick < TICKS + MAX_LIFETIME && !sink->stopped; tick++) {
        const uint32_t now = tick % MAX_LIFETIME;
        for (; first_due[now] != NO_SLOT; first_due[now] = next_due[first_due[now]]) {
            request_free(sink, first_due[now]);
        }
        if (tick < TICKS) {
            request_alloc(sink, now, 1 + random_below(&random, largest));
            const uint32_t due = (now + 1 + random_below(&random, MAX_LIFETIME)) % MAX_LIFETIME;
            next_due[now] = first_due[due];
            first_due[due] = now;
        }
    }
    return 0;
}

const Workload lifetimes_workload = {.name = "lifetimes",
                                     .slot_count = slot_count,
                                     .allocation_count = allocation_count,
                                     .run = run};
