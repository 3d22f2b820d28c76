/* An engine that cannot be trusted brings an observer, which follows each of its jobs. The harness
 * calls it at these points, and never while a clock is running for ns/pair. */
#ifndef HARNESS_MEASURE_HOOKS_H
#define HARNESS_MEASURE_HOOKS_H

#include "harness/measure/pass.h"

typedef struct Hooks {
    /* Before an arena is created for a pass, and after it is destroyed. */
    void (*begin)(const Job *job, PassKind kind);
    void (*end)(void);

    /* Around each request of a pass that is not timed. `after` returns false to fail the pass, once
     * it has said why. */
    void (*before)(const Event *event);
    bool (*after)(const Event *event);

    /* After the last job. False if the engine's refusals may be its own fault, which no larger
     * arena would cure. */
    bool (*is_sound)(void);
} Hooks;

#endif
