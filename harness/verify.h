/* One pass over a job's requests on a fresh engine, counting what happens. */
#ifndef HARNESS_VERIFY_H
#define HARNESS_VERIFY_H

#include "harness/job.h"

typedef enum PassKind {
    PASS_VERIFY, /* fills each block, and checks every byte before freeing it */
    PASS_PROBE   /* touches no block, and ends at the first refusal */
} PassKind;

typedef enum PassOutcome {
    PASS_DONE,
    PASS_NO_ARENA, /* left to the caller to report */
    PASS_FAILED    /* interrupted, or corrupt and reported */
} PassOutcome;

PassOutcome run_pass(const Job *job, PassKind kind, Tally *tally);

#endif
