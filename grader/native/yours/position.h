/* Which call a student's allocator is in, so that a crash or a hang can be explained. */
#ifndef GRADER_YOURS_POSITION_H
#define GRADER_YOURS_POSITION_H

#include "harness/measure/pass.h"
#include "harness/measure/timing.h"

typedef enum Stage {
    STAGE_CREATE,
    STAGE_REQUEST,
    STAGE_TIMED_REQUEST,
    STAGE_LEFTOVERS, /* freeing what the workload left live */
    STAGE_DESTROY
} Stage;

/* A request, and its number from 1 in the order of --steps. */
typedef struct Turn {
    uint64_t step;
    Request request;
} Turn;

typedef struct Position {
    const Job *job;
    PassKind kind;
    Stage stage;
    Turn turn;
    uint64_t allocs;       /* in this arena, with the one that is running */
    unsigned char *served; /* by the last alloc */
    bool has_refused;
    bool is_repeat; /* the requests are being repeated in this arena */
    bool is_faulty; /* the harness has caught the engine in a fault */

    /* A queue of the slots of the allocs to come. The next is at allocs % BATCH_REQUESTS. */
    uint32_t slots[BATCH_REQUESTS];
    uint64_t expected_allocs;
} Position;

extern Position position;

/* Such as "at call 7, free(A)" or "while it was being created". */
JobLabel position_label(void);

#endif
