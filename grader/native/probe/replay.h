/* One run of a script on a submission, with every result checked. A process can make one. */
#ifndef GRADER_NATIVE_PROBE_REPLAY_H
#define GRADER_NATIVE_PROBE_REPLAY_H

#include "grader/native/host/protocol.h"

#include <stddef.h>

/* Only allocs and frees, and each block has a number of its own, counted from 0. */
typedef struct Script {
    Sizes sizes;
    Move *moves;
    size_t count;
    unsigned allowances; /* of the model */
} Script;

typedef enum Care {
    CARE_QUICK, /* checks a block when it is freed, and at the end */
    CARE_CLOSE /* checks all after each step, and witnesses loads and stores, if the run is short */
} Care;

/* Step 0 is the creation. A debugger can stop in failing_request, just before `stop_at`. */
_Noreturn void replay(const Script *script, Care care, size_t stop_at);
void failing_request(void);

#endif
