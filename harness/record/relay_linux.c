#include "harness/record/relay.h"

#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static sigset_t set_of(int signal_number) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal_number);
    return set;
}

/* Answers each signal number with whether that signal has come, until memtest has gone. */
_Noreturn static void bear_witness(int socket) {
    prctl(PR_SET_NAME, "signal-witness"); /* so that `killall memtest` is no signal to the group */
    for (int number; recv(socket, &number, sizeof number, 0) == sizeof number;) {
        const sigset_t set = set_of(number);
        const bool came = sigtimedwait(&set, NULL, &(struct timespec){0, 0}) == number;
        send(socket, &came, sizeof came, 0);
    }
    _exit(0);
}

bool relay_open(Relay *relay) {
    int ends[2];
    sigset_t all;
    sigfillset(&all);
    *relay = (Relay){.witness = -1, .socket = -1};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        return false;
    }
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &all, &relay->mask_before);
    relay->witness = fork();
    if (relay->witness == 0) {
        close(ends[0]);
        bear_witness(ends[1]);
    }
    close(ends[1]);
    relay->socket = ends[0];
    return relay->witness > 0;
}

static bool is_stopped(pid_t child) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child, &info, WSTOPPED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0;
}

static bool witness_got(const Relay *relay, int number) {
    bool came = false;
    return send(relay->socket, &number, sizeof number, MSG_NOSIGNAL) > 0 &&
           recv(relay->socket, &came, sizeof came, 0) > 0 && came;
}

/* Linux signals the youngest of a group first, so the witness has its signal before we have ours.
 */
static bool went_to_the_group(const Relay *relay, int number) {
    if (is_stopped(relay->witness)) { /* with the group, which has not been continued as one */
        kill(relay->witness, SIGCONT);
        witness_got(relay, SIGCONT);
    }
    return witness_got(relay, number);
}

/* Such as SIGCHLD for our children, and SIGXFSZ for our files. */
static bool is_about_memtest(const siginfo_t *info) {
    return info->si_signo == SIGCHLD ? info->si_code > 0
                                     : info->si_code == SI_USER && info->si_pid == getpid();
}

void take_default_action(int signal_number) {
    const sigset_t set = set_of(signal_number);
    signal(signal_number, SIG_DFL);
    raise(signal_number);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    sigprocmask(SIG_BLOCK, &set, NULL);
}

void relay_pass_on(Relay *relay, pid_t command, long wait_ns) {
    sigset_t all;
    siginfo_t info;
    sigfillset(&all);
    const int number = sigtimedwait(&all, &info, &(struct timespec){0, wait_ns});
    if (number > 0 && !is_about_memtest(&info)) {
        const bool arrived = went_to_the_group(relay, number) && getpgid(command) == getpgrp();
        if (!arrived && info.si_code == SI_QUEUE) {
            sigqueue(command, number, info.si_value);
        } else if (!arrived) {
            kill(command, number);
        }
        if (number == SIGTSTP || number == SIGTTIN || number == SIGTTOU || number == SIGCONT) {
            relay->stop_signal = number == SIGCONT ? 0 : number;
        }
    }
    if (relay->stop_signal != 0 && is_stopped(command)) { /* a shell waits for memtest to stop */
        take_default_action(relay->stop_signal);
        relay->stop_signal = 0;
    }
}

void relay_close(const Relay *relay) {
    if (relay->witness > 0) {
        kill(relay->witness, SIGKILL);
        waitpid(relay->witness, NULL, 0);
    }
    close(relay->socket);
}
