#include "harness/record/relay.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { ANSWER_MS = 1 }; /* after this wait, check whether the witness is stopped */

static sigset_t set_of(int signal_number) {
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, signal_number);
    return set;
}

/* Takes a blocked signal, if it is pending. */
static bool take_pending(int number, siginfo_t *info) {
    const sigset_t set = set_of(number);
    return sigtimedwait(&set, info, &(struct timespec){0, 0}) == number;
}

/* The witness's loop. memtest sends a signal number, and the witness answers whether it got that
 * signal from any process but memtest. It ends when memtest does. */
_Noreturn static void bear_witness(int socket) {
    prctl(PR_SET_NAME, "signal-witness"); /* so that `killall memtest` misses the witness */
    for (int number; recv(socket, &number, sizeof number, 0) == sizeof number;) {
        siginfo_t info;
        const bool came = take_pending(number, &info) && info.si_pid != getppid();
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
    relay->ignored_children = signal(SIGCHLD, SIG_DFL) == SIG_IGN; /* or no status would come */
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

void relay_restore(const Relay *relay) {
    if (relay->ignored_children) {
        signal(SIGCHLD, SIG_IGN);
    }
    sigprocmask(SIG_SETMASK, &relay->mask_before, NULL);
}

static bool is_stopped(pid_t child) {
    siginfo_t info = {0};
    return waitid(P_PID, (id_t)child, &info, WSTOPPED | WNOHANG | WNOWAIT) == 0 && info.si_pid != 0;
}

/* If the whole group was stopped and only memtest was continued, the witness cannot answer. Then we
 * continue it, and set `*continued`. */
static bool ask_witness(const Relay *relay, int number, bool *continued) {
    bool came = false;
    if (send(relay->socket, &number, sizeof number, MSG_NOSIGNAL) <= 0) {
        return false;
    }
    while (poll(&(struct pollfd){relay->socket, POLLIN, 0}, 1, ANSWER_MS) == 0) {
        *continued |= is_stopped(relay->witness) && kill(relay->witness, SIGCONT) == 0;
    }
    return recv(relay->socket, &came, sizeof came, 0) > 0 && came;
}

static bool witness_got(const Relay *relay, int number) {
    bool continued = false;
    const bool came = ask_witness(relay, number, &continued);
    if (continued && number != SIGCONT) {
        /* Our SIGCONT must not stay pending there, or it would hide the group's next one. */
        ask_witness(relay, SIGCONT, &continued);
    }
    return came;
}

static bool is_stop(int number) {
    return number == SIGTSTP || number == SIGTTIN || number == SIGTTOU;
}

/* While they are pending, SIGCONT cancels the signals that stop, and they cancel SIGCONT. */
static bool is_cancelled(int number) {
    sigset_t pending;
    sigpending(&pending);
    return number == SIGCONT ? sigismember(&pending, SIGTSTP) || sigismember(&pending, SIGTTIN) ||
                                   sigismember(&pending, SIGTTOU)
                             : is_stop(number) && sigismember(&pending, SIGCONT);
}

/* Linux signals the newest process of a group first, so the witness has its signal before we have
 * ours. Repeats of a standard signal merge into one while it is pending at the witness, so we count
 * our repeats as one too. */
static bool went_to_the_group(const Relay *relay, int number) {
    bool came = false;
    do {
        came |= witness_got(relay, number);
    } while (number <= SIGSYS && take_pending(number, NULL));
    return came;
}

/* Whether memtest itself caused the signal, such as SIGCHLD for its child or SIGXFSZ for its
 * file. */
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
        const bool is_due = !arrived && !is_cancelled(number);
        if (is_due && info.si_code == SI_QUEUE) {
            sigqueue(command, number, info.si_value);
        } else if (is_due) {
            kill(command, number);
        }
        if (is_stop(number) || number == SIGCONT) {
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
