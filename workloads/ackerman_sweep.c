/* Ackerman.c as a workload of the harness: which runs can be made, and how large their requests may
 * be. */
#include "Ackerman.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/resource.h>

enum {
    MAX_SWEEP_CALLS = 1000000000, /* minutes with small requests; admits -n 3 -m 1-12 */
    STACK_BYTES_PER_CALL = 240,   /* enough for an unoptimised or sanitized build */
    STACK_BYTES_SPARE = 64 * 1024
};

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

/* Whether `depth` random blocks of up to `cap` bytes fit in the arena. Demanding room for the worst
 * case would rule out the course's own settings, so we accept a chance of one in a million that
 * they overflow. By Bernstein's inequality the chance is that small if the room t beyond their mean
 * sum has t^2 >= 2 * ln(10^6) * (the sum's variance + the largest block * t / 3). */
static bool carries(Scale scale, uint64_t depth, size_t cap, size_t header_bytes) {
    const double log_odds = 13.82;
    const double count = (double)depth;
    const double largest = reserved_bytes(cap + header_bytes, scale.block_size);
    if (count * largest <= (double)scale.memory_size) {
        return true;
    }
    const uint32_t top = (uint32_t)__builtin_ctzll(cap);
    const double outcomes = (double)top * (double)ACKERMAN_PERCENTAGES;
    double mean = 0;
    double mean_square = 0;
    for (uint32_t exponent = 1; exponent <= top; exponent++) {
        for (uint32_t percent = 0; percent < ACKERMAN_PERCENTAGES; percent++) {
            const double bytes = reserved_bytes(
                ackerman_request_size(exponent, percent) + header_bytes, scale.block_size);
            mean += bytes / outcomes;
            mean_square += bytes * bytes / outcomes;
        }
    }
    /* Splitting leaves up to two of the largest blocks in pieces too small to use. */
    const double room = (double)scale.memory_size - count * mean - 2 * largest;
    const double variance = count * (mean_square - mean * mean);
    return room > 0 && room * room >= 2 * log_odds * (variance + largest * room / 3);
}

size_t ackerman_cap_with_header(Scale scale, uint64_t depth, size_t header_bytes) {
    size_t cap = ACKERMAN_MAX_REQUEST;
    while (cap > ACKERMAN_MIN_REQUEST && cap + header_bytes > scale.block_size &&
           !carries(scale, depth, cap, header_bytes)) {
        cap /= 2;
    }
    return cap;
}

size_t ackerman_largest_cap(Scale scale, uint64_t depth) {
    return ackerman_cap_with_header(scale, depth, 0);
}

/* ---- The sweep ------------------------------------------------------------------------------ */

static uint64_t depth_limit(void) {
    struct rlimit stack;
    uint64_t calls = ACKERMAN_MAX_DEPTH;
    if (getrlimit(RLIMIT_STACK, &stack) == 0) {
        const rlim_t spare = STACK_BYTES_SPARE;
        calls = stack.rlim_cur > spare ? (stack.rlim_cur - spare) / STACK_BYTES_PER_CALL : 0;
    }
    return calls < ACKERMAN_MAX_DEPTH ? calls : ACKERMAN_MAX_DEPTH;
}

static Objection object_to(Grid grid) {
    Objection objection = {.parameter = 'm'};
    if (grid.last_n > ACKERMAN_MAX_N) {
        return (Objection){'n', "the limit is 3, since A(4,m) overflows the stack"};
    }
    const uint64_t max_depth = depth_limit();
    if (ackerman_depth(grid.last_n, grid.last_m) > max_depth) {
        unsigned limit = 0;
        while (ackerman_depth(grid.last_n, limit + 1) <= max_depth) {
            limit++;
        }
        snprintf(objection.text, sizeof objection.text,
                 "the limit for n = %u is %u, since more would overflow the stack%s", grid.last_n,
                 limit, max_depth < ACKERMAN_MAX_DEPTH ? "; raise ulimit -s" : "");
        return objection;
    }
    uint64_t calls = 0;
    for (unsigned m = grid.first_m; m <= grid.last_m; m++) {
        for (unsigned n = grid.first_n; n <= grid.last_n; n++) {
            calls += ackerman_calls(n, m);
        }
    }
    snprintf(objection.text, sizeof objection.text,
             "this takes %" PRIu64 " calls, which is too long; the limit is %d", calls,
             MAX_SWEEP_CALLS);
    return calls > MAX_SWEEP_CALLS ? objection : (Objection){0};
}

static size_t round_cap(size_t given) {
    size_t cap = ACKERMAN_MAX_REQUEST;
    while (cap > given) {
        cap /= 2;
    }
    return cap;
}

static size_t choose_cap(Scale scale, Grid grid, size_t header_bytes) {
    return ackerman_cap_with_header(scale, ackerman_depth(grid.last_n, grid.last_m), header_bytes);
}

static bool fits(Scale scale, Grid grid, size_t cap, size_t header_bytes) {
    return carries(scale, ackerman_depth(grid.last_n, grid.last_m), cap, header_bytes);
}

const Sweep ackerman_sweep = {
    .title = "Ackerman",
    .symbol = "A",
    .usual_grid = {1, 3, 1, 8},
    .small_grid = {2, 2, 1, 1},
    .object_to = object_to,
    .least_cap = ACKERMAN_MIN_REQUEST,
    .cap_rule = "a power of two and 512K at most",
    .round_cap = round_cap,
    .choose_cap = choose_cap,
    .fits = fits,
};

/* ---- The workload --------------------------------------------------------------------------- */

static size_t slot_count(const WorkloadParams *params) {
    return (size_t)ackerman_depth(params->n, params->m);
}

static uint64_t allocation_count(const WorkloadParams *params) {
    return ackerman_calls(params->n, params->m);
}

const Workload ackerman_workload = {.name = "ackerman",
                                    .other_name = "ackermann",
                                    .sweep = &ackerman_sweep,
                                    .slot_count = slot_count,
                                    .allocation_count = allocation_count,
                                    .run = ackerman_run};
