/* Keeps the watch, and writes to it how a submission crashed, hung or exited. It is
 * base/watchdog.py that decides when a call is stuck, and sends SIGXCPU. */
#ifndef GRADER_NATIVE_HOST_GUARD_H
#define GRADER_NATIVE_HOST_GUARD_H

#include "grader/native/host/protocol.h"

extern Watch *watch;

/* The submission's library, from the environment. */
extern const char *library_path;

/* Maps the file that the environment names. False if it names none. */
bool guard_open(void);

/* Clears the watch for this process. From now on a crash, a hang or an exit in a call is written
 * there. Then `last_words` gets the address that faulted or NULL, and the process ends. */
void guard_start(void (*last_words)(const void *address));

/* Where the submission's code is now, as in Watch.frames. */
void guard_trace(uint64_t frames[MAX_FRAMES]);

/* Ends the process, without the submission's static destructors. */
_Noreturn void conclude(Verdict verdict);

/* Goes before and after each call of the submission. */
static inline void guard_beat(void) {
    watch->pulse.beats++;
}

static inline bool guard_in_call(void) {
    return watch->pulse.beats % 2 == 1;
}

#endif
