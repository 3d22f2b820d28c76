/* Which runs of the Ackerman workload can be made, and with what cap on their requests. */
#include "Ackerman.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/resource.h>

enum {
    MAX_SWEEP_CALLS = 1000000000, /* minutes with small requests; admits -n 3 -m 1-12 */
    STACK_BYTES_PER_CALL = 240,   /* enough for an unoptimised or sanitized build */
    STACK_BYTES_SPARE = 64 * 1024
};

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
                 "the limit for n = %u is %u, since more would overflow the stack", grid.last_n,
                 limit);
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

static size_t choose_cap(Geometry scale, Grid grid, size_t header_bytes) {
    return ackerman_cap_with_header(scale, ackerman_depth(grid.last_n, grid.last_m), header_bytes);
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
};
