#include "harness/base/signals.h"

#include <stddef.h>

volatile sig_atomic_t caught_signal;

static void remember(int number) {
    if (caught_signal == 0) {
        caught_signal = number;
    }
}

static void catch_signal(int number) {
    struct sigaction action = {.sa_handler = remember}; /* no SA_RESTART: a blocked read must end */
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

/* nohup ignores SIGHUP, and a parent that ignores SIGPIPE wants the write to fail. */
static void catch_unless_ignored(int number) {
    struct sigaction inherited;
    if (sigaction(number, NULL, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
        catch_signal(number);
    }
}

void signals_catch(void) {
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    catch_signal(SIGABRT);
    catch_unless_ignored(SIGHUP);
    catch_unless_ignored(SIGPIPE);
    signal(SIGCHLD, SIG_DFL); /* if ignored, it would throw the status of a child away */
    signal(SIGXFSZ, SIG_IGN); /* a file past its size limit is a failed write like any other */
}

void signals_resend(void) {
    if (interrupted()) {
        signal(caught_signal, SIG_DFL);
        raise(caught_signal);
    }
}
