/* Making a failing script as short as it can be. Each try has a fresh process. */
#ifndef GRADER_NATIVE_PROBE_SHRINK_H
#define GRADER_NATIVE_PROBE_SHRINK_H

#include "grader/native/probe/replay.h"

typedef struct Search {
    Outcome *outcome;     /* of the last try, in shared memory */
    double stuck_seconds; /* of processor time in one call, after which it hangs */
    uint64_t deadline_ns;
    bool ran_out; /* of time */
} Search;

/* A try that the deadline ends counts as sound. */
Verdict try_script(Search *search, const Script *script, Care care);

/* Drops stretches of a script for as long as it fails as it did in the last try. */
void shrink(Search *search, Script *script);

#endif
