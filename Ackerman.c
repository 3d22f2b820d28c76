#include "Ackerman.h"

#include "workloads/random.h"

/* ---- The recursion -------------------------------------------------------------------------- */

enum { PERCENT = 100 };

typedef struct Recursion {
    Sink *sink;
    Random random;
    uint32_t top_exponent;
} Recursion;

/* The course's formula, for an exponent in 1..19 and a percentage in 0..99. */
static size_t request_size(uint32_t exponent, uint32_t percent) {
    const size_t size = ((size_t)percent << exponent) / PERCENT;
    return size < ACKERMAN_MIN_REQUEST ? ACKERMAN_MIN_REQUEST : size;
}

static uint32_t top_exponent(size_t max_request) {
    return (uint32_t)__builtin_ctzll(max_request);
}

/* NOLINTNEXTLINE(misc-no-recursion): the recursion is the workload */
static unsigned ackerman(Recursion *recursion, unsigned n, unsigned m, uint32_t depth) {
    Sink *const sink = recursion->sink;
    if (sink->stopped) {
        return 0;
    }
    const uint32_t exponent = 1 + random_below(&recursion->random, recursion->top_exponent);
    const uint32_t percent = random_below(&recursion->random, PERCENT);
    request_alloc(sink, depth, request_size(exponent, percent)); /* and fill it */

    unsigned value = m + 1;
    if (n > 0) {
        const unsigned inner = m == 0 ? 1 : ackerman(recursion, n, m - 1, depth + 1);
        value = ackerman(recursion, n - 1, inner, depth + 1);
    }

    request_free(sink, depth); /* after checking every byte */
    return value;
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    Recursion recursion = {sink, {params->seed}, top_exponent(params->max_request)};
    return ackerman(&recursion, params->n, params->m, 0);
}

static size_t slot_count(const WorkloadParams *params) {
    return (size_t)ackerman_depth(params->n, params->m);
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return ackerman_calls(params->n, params->m);
}

const Workload ackerman_workload = {.name = "ackerman",
                                    .sweep = &ackerman_sweep,
                                    .slot_count = slot_count,
                                    .allocation_count = allocation_count,
                                    .run = run};

/* ---- What a run will need ------------------------------------------------------------------- */

uint64_t ackerman_depth(unsigned n, unsigned m) {
    switch (n) {
    case 1:
        return (uint64_t)m + 2;
    case 2:
        return 2 * (uint64_t)m + 4;
    default:
        return m > 60 ? UINT64_MAX : ((uint64_t)8 << m) - 1;
    }
}

uint64_t ackerman_calls(unsigned n, unsigned m) {
    const uint64_t x = m;
    switch (n) {
    case 1:
        return 2 * x + 2;
    case 2:
        return 2 * x * x + 7 * x + 5;
    default:
        return (((uint64_t)128 << 2 * x) - ((uint64_t)120 << x) + 9 * x + 37) / 3;
    }
}

static double reserved_bytes(size_t size, size_t block_size) {
    while (block_size < size) {
        block_size *= 2;
    }
    return (double)block_size;
}

/* Whether `depth` blocks drawn under `cap` fit. Room for the worst case would rule the course's own
 * settings out, so this asks only that they overflow less than once in a million draws of all of
 * them. By Bernstein's inequality that holds if the room t beyond their mean sum has
 * t^2 >= 2 * ln(10^6) * (the sum's variance + the largest block * t / 3). */
static bool carries(Geometry geometry, uint64_t depth, size_t cap, size_t header_bytes) {
    const double log_odds = 13.82;
    const double count = (double)depth;
    const double largest = reserved_bytes(cap + header_bytes, geometry.block_size);
    if (count * largest <= (double)geometry.memory_size) {
        return true;
    }
    const double outcomes = (double)top_exponent(cap) * (double)PERCENT;
    double mean = 0;
    double mean_square = 0;
    for (uint32_t exponent = 1; exponent <= top_exponent(cap); exponent++) {
        for (uint32_t percent = 0; percent < PERCENT; percent++) {
            const double bytes =
                reserved_bytes(request_size(exponent, percent) + header_bytes, geometry.block_size);
            mean += bytes / outcomes;
            mean_square += bytes * bytes / outcomes;
        }
    }
    /* Splitting leaves up to two of the largest blocks in pieces too small to use. */
    const double room = (double)geometry.memory_size - count * mean - 2 * largest;
    const double variance = count * (mean_square - mean * mean);
    return room > 0 && room * room >= 2 * log_odds * (variance + largest * room / 3);
}

size_t ackerman_cap_with_header(Geometry geometry, uint64_t depth, size_t header_bytes) {
    size_t cap = ACKERMAN_MAX_REQUEST;
    while (cap > ACKERMAN_MIN_REQUEST && cap + header_bytes > geometry.block_size &&
           !carries(geometry, depth, cap, header_bytes)) {
        cap /= 2;
    }
    return cap;
}

size_t ackerman_largest_cap(Geometry geometry, uint64_t depth) {
    return ackerman_cap_with_header(geometry, depth, 0);
}
