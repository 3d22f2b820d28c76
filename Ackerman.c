#include "Ackerman.h"

#include "workloads/random.h"

typedef struct Recursion {
    Sink *sink;
    Random random;
    uint32_t top_exponent; /* log2 of the cap on requests */
} Recursion;

size_t ackerman_request_size(uint32_t exponent, uint32_t percent) {
    const size_t size = ((size_t)percent << exponent) / ACKERMAN_PERCENTAGES;
    return size < ACKERMAN_MIN_REQUEST ? ACKERMAN_MIN_REQUEST : size;
}

/* NOLINTNEXTLINE(misc-no-recursion): the recursion is the workload */
static unsigned ackerman(Recursion *recursion, unsigned n, unsigned m, uint32_t depth) {
    Sink *const sink = recursion->sink;
    if (sink->stopped) {
        return 0;
    }
    const uint32_t exponent = 1 + random_below(&recursion->random, recursion->top_exponent);
    const uint32_t percent = random_below(&recursion->random, ACKERMAN_PERCENTAGES);
    request_alloc(sink, depth, ackerman_request_size(exponent, percent)); /* and fill it */

    unsigned value = m + 1;
    if (n > 0) {
        const unsigned inner = m == 0 ? 1 : ackerman(recursion, n, m - 1, depth + 1);
        value = ackerman(recursion, n - 1, inner, depth + 1);
    }

    request_free(sink, depth); /* the harness first checks every byte of the block */
    return value;
}

uint64_t ackerman_run(const WorkloadParams *params, Sink *sink) {
    const uint32_t top_exponent = (uint32_t)__builtin_ctzll(params->max_request);
    Recursion recursion = {sink, {params->seed}, top_exponent};
    return ackerman(&recursion, params->n, params->m, 0);
}
