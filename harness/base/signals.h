/* A signal only sets a flag. The run sees it, unwinds and releases its arena, and then the process
 * ends by that same signal, so that the shell learns what happened. */
#ifndef HARNESS_BASE_SIGNALS_H
#define HARNESS_BASE_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

extern volatile sig_atomic_t caught_signal;

static inline bool interrupted(void) {
    return caught_signal != 0;
}

void signals_catch(void);

/* Ends the process by the signal that was caught. Returns if there was none. */
void signals_resend(void);

#endif
