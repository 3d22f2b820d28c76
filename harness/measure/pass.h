/* One pass over a job's requests on a fresh engine, counting what happens. */
#ifndef HARNESS_MEASURE_PASS_H
#define HARNESS_MEASURE_PASS_H

#include "harness/measure/job.h"

typedef enum PassKind {
    PASS_VERIFY, /* fills each block, and checks every byte before freeing it */
    PASS_PROBE,  /* fills no block, and ends at the first refusal */
    PASS_WATCH,  /* fills no block, and tells a watcher of each request */
    PASS_TIMED   /* timing.h makes these */
} PassKind;

typedef enum PassOutcome {
    PASS_DONE,
    PASS_NO_ARENA, /* left to the caller to report */
    PASS_FAILED    /* interrupted, or corrupt and reported */
} PassOutcome;

typedef enum Fate { FATE_SERVED, FATE_REFUSED, FATE_SKIPPED /* its block was refused */ } Fate;

typedef struct Event {
    uint64_t step;  /* from 1 */
    unsigned round; /* how often the requests have been made before in this arena */
    const Request *request;
    Fate fate;
    size_t size; /* the request's, or that of the block which it freed */
    /* The block before and after the request. Its size is 0 if there is no block, and the requested
     * size if the engine cannot tell. */
    Extent before, after;
    bool is_corrupt; /* the block had not kept its fill, which has been reported */
} Event;

/* `see` is called once with a NULL event before the first request, and then after each request. It
 * returns false to make the pass fail. */
typedef struct Watcher {
    bool (*see)(struct Watcher *watcher, void *engine_state, const Event *event);
} Watcher;

PassOutcome run_pass(const Job *job, PassKind kind, Tally *tally);

/* Makes a PASS_PROBE in which the requests come `rounds` times in one arena. */
PassOutcome probe_rounds(const Job *job, unsigned rounds, Tally *tally);

/* Makes a PASS_WATCH. False if it was interrupted, or failed and said why. */
bool watch_pass(const Job *job, Watcher *watcher);

#endif
