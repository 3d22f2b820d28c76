#include "harness/cli/limits.h"

#include "Ackerman.h"
#include "harness/base/messages.h"

#include <inttypes.h>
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

bool sweep_is_within_limits(Range n, Range m) {
    if (n.last > ACKERMAN_MAX_N) {
        message("-n: the limit is %d, since A(4,m) overflows the stack", ACKERMAN_MAX_N);
        return false;
    }
    const uint64_t max_depth = depth_limit();
    if (ackerman_depth(n.last, m.last) > max_depth) {
        unsigned limit = 0;
        while (ackerman_depth(n.last, limit + 1) <= max_depth) {
            limit++;
        }
        message("-m: the limit for n = %u is %u, since more would overflow the stack", n.last,
                limit);
        return false;
    }
    uint64_t calls = 0;
    for (unsigned each_m = m.first; each_m <= m.last; each_m++) {
        for (unsigned each_n = n.first; each_n <= n.last; each_n++) {
            calls += ackerman_calls(each_n, each_m);
        }
    }
    if (calls > MAX_SWEEP_CALLS) {
        message("-m: this takes %" PRIu64 " calls, which is too long; the limit is %d", calls,
                MAX_SWEEP_CALLS);
    }
    return calls <= MAX_SWEEP_CALLS;
}
