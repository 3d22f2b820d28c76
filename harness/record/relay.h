/* Passes each signal that memtest gets on to the recorded command, exactly once.
 *
 * A signal that is sent to the whole process group, such as Ctrl-C, already reaches the command.
 * But a signal does not say how it was sent. So an idle process, the witness, waits in the group:
 * if it got the signal too, memtest does not pass it on. */
#ifndef HARNESS_RECORD_RELAY_H
#define HARNESS_RECORD_RELAY_H

#include <signal.h>
#include <stdbool.h>
#include <sys/types.h>

typedef struct Relay {
    sigset_t mask_before;
    bool ignored_children; /* whether SIGCHLD was ignored before */
    pid_t witness;
    int socket;      /* to the witness */
    int stop_signal; /* if not 0, memtest stops itself with this once the command has stopped */
} Relay;

/* Blocks every signal for good. False, with errno set, if it cannot start the witness. */
bool relay_open(Relay *relay);

/* In the command's process: puts the signals back as memtest found them. */
void relay_restore(const Relay *relay);

/* Waits up to `wait_ns`, less than a second, for a signal, and deals with it. */
void relay_pass_on(Relay *relay, pid_t command, long wait_ns);

void relay_close(const Relay *relay);

/* Takes a signal's default action on this process. */
void take_default_action(int signal_number);

#endif
