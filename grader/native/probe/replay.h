/* Runs a script on a submission, and checks every result. It ends the process when it is done. */
#ifndef GRADER_NATIVE_PROBE_REPLAY_H
#define GRADER_NATIVE_PROBE_REPLAY_H

#include "grader/native/host/protocol.h"

#include <stddef.h>

typedef struct Script {
    Trial trial;
    const Move *moves; /* allocs and frees, and perhaps a destroy at the end */
    size_t count;
} Script;

/* Step 0 is the creation. A debugger can stop in failing_request, just before `stop_at`. */
_Noreturn void replay(Script script, size_t stop_at);
void failing_request(void);

#endif
