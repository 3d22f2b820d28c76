/* Making a failing script as short as it can be. Each try has a fresh process. */
#ifndef GRADER_NATIVE_PROBE_SHRINK_H
#define GRADER_NATIVE_PROBE_SHRINK_H

#include "grader/native/probe/replay.h"

/* A try that is not done by the deadline counts as sound, and sets the watch's ran_out. */
Verdict try_script(const Script *script, Care care, uint64_t deadline_ns);

/* Drops stretches of a script, and halves its arena, for as long as it fails as it did in the last
 * try. */
void shrink(Script *script, uint64_t deadline_ns);

#endif
