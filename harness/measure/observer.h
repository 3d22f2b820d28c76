/* An engine that cannot be trusted brings an observer, which follows each of its jobs. The harness
 * calls it at these points, and never while a clock is running for ns/pair. */
#ifndef HARNESS_MEASURE_OBSERVER_H
#define HARNESS_MEASURE_OBSERVER_H

#include "harness/measure/pass.h"

/* A function that returns false has said why, and fails the job. */
typedef struct Observer {
    /* Before the job is measured. It may make passes of its own. */
    bool (*approve)(const Job *job);

    /* Before an arena is created for a pass, and after it is destroyed. */
    bool (*begin)(const Job *job, PassKind kind);
    void (*end)(void);

    /* Around each request of a pass that is not timed. */
    bool (*before)(const Event *event);
    bool (*after)(const Event *event);

    /* After the engine's last job. False if its refusals are its own fault, which no larger arena
     * would cure. That fails nothing. */
    bool (*is_sound)(const Job *job);
} Observer;

#endif
