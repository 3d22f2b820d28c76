/* Opens the watch file (see protocol.h), and records in it how a submission crashed, hung or
 * exited. base/watchdog.py decides when a call is stuck, and sends SIGXCPU to stop it. */
#ifndef GRADER_NATIVE_HOST_GUARD_H
#define GRADER_NATIVE_HOST_GUARD_H

#include "grader/native/host/protocol.h"

#include <stddef.h>

extern Watch *watch;

/* The submission's library, from the environment. */
extern const char *library_path;

/* Resizes an existing file to `size` bytes, and maps it. Returns NULL if that fails. */
void *map_file(const char *path, size_t size);

/* Maps the file that the environment names. False if it names none. */
bool guard_open(void);

/* Clears the watch and installs the handlers. If the submission then crashes, hangs or calls exit,
 * they record that in the watch, call `last_words` with the faulting address or NULL, and end the
 * process. */
void guard_start(void (*last_words)(const void *address));

/* Stores a backtrace of the submission's code, in the format of Watch.frames. */
void guard_trace(uint64_t frames[MAX_FRAMES]);

/* Records the verdict and ends the process, without running the submission's static destructors. */
_Noreturn void conclude(Verdict verdict);

/* Call this before and after each call into the submission, so that the count is odd during a
 * call. */
static inline void guard_beat(void) {
    watch->pulse.beats++;
}

static inline bool guard_in_call(void) {
    return watch->pulse.beats % 2 == 1;
}

#endif
