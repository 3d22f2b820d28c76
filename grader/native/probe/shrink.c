#include "grader/native/probe/shrink.h"

#include "grader/native/host/guard.h"
#include "grader/native/probe/witness.h"
#include "harness/base/clock.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    POLL_NS = 10 * NS_PER_MS,
    SLEEP_FACTOR = 8, /* a call that sleeps gets this much longer, since the machine may be busy */
    GRACE_POLLS = 100 /* for the handler of a process that was told to stop */
};

/* ---- One try -------------------------------------------------------------------------------- */

static double processor_seconds(pid_t child) {
    clockid_t clock;
    struct timespec used = {0};
    if (clock_getcpuclockid(child, &clock) == 0) {
        clock_gettime(clock, &used);
    }
    return (double)used.tv_sec + (double)used.tv_nsec / (double)NS_PER_SECOND;
}

/* Returns whether it had to be stopped in a call that was stuck. */
static bool wait_for(Search *search, pid_t child, const sigset_t *ending) {
    uint64_t beats = 0;
    uint64_t began_ns = clock_ns();
    double used = 0;
    unsigned stuck_polls = 0;
    while (waitpid(child, NULL, WNOHANG) == 0) {
        sigtimedwait(ending, NULL, &(struct timespec){0, POLL_NS});
        if (stuck_polls == 0 && (watch->beats != beats || !guard_in_call())) {
            beats = watch->beats;
            began_ns = clock_ns();
            used = processor_seconds(child);
        } else if (stuck_polls != 0 || processor_seconds(child) - used > search->stuck_seconds ||
                   seconds_since(began_ns) > (double)SLEEP_FACTOR * search->stuck_seconds) {
            kill(child, ++stuck_polls < GRACE_POLLS ? SIGXCPU : SIGKILL);
        }
        if (stuck_polls == 0 && clock_ns() > search->deadline_ns) {
            search->ran_out = true;
            kill(child, SIGKILL);
        }
    }
    return stuck_polls != 0;
}

Verdict try_script(Search *search, const Script *script, Care care) {
    sigset_t ending;
    sigemptyset(&ending);
    sigaddset(&ending, SIGCHLD);
    sigprocmask(SIG_BLOCK, &ending, NULL);
    *watch = (Watch){0};
    search->ran_out = false;
    const pid_t child = fork();
    if (child < 0) {
        perror("probe");
        exit(EXIT_FAILURE);
    }
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (freopen("/dev/null", "w", stdout) != NULL &&
            freopen("/dev/null", "w", stderr) != NULL) {
            replay(script, care, search->outcome, SIZE_MAX);
        }
        _exit(EXIT_FAILURE);
    }
    if (wait_for(search, child, &ending)) {
        search->outcome->verdict = VERDICT_HANG;
    } else if (search->ran_out) {
        search->outcome->verdict = VERDICT_SOUND;
    }
    return search->outcome->verdict;
}

/* ---- Shrinking ------------------------------------------------------------------------------ */

typedef struct Shrinking {
    Search *search;
    Script *best;
    Script candidate;
    uint32_t *numbers; /* 1 + a block's number in the candidate, or 0 if its alloc was dropped */
    Verdict verdict;
    uint64_t fault;
} Shrinking;

/* A block whose alloc is dropped loses its free too. */
static void copy_without(Shrinking *state, size_t first, size_t end) {
    uint32_t blocks = 0;
    state->candidate.count = 0;
    for (size_t index = 0; index < state->best->count; index++) {
        Move move = state->best->moves[index];
        const bool is_kept = index < first || index >= end;
        if (move.kind == MOVE_ALLOC) {
            state->numbers[move.block] = is_kept ? ++blocks : 0;
        }
        if (is_kept && state->numbers[move.block] != 0) {
            move.block = state->numbers[move.block] - 1;
            state->candidate.moves[state->candidate.count++] = move;
        }
    }
}

static void end_at_failure(Script *script, const Outcome *outcome) {
    script->count = outcome->step < script->count ? outcome->step : script->count;
}

static bool still_fails_without(Shrinking *state, size_t first, size_t end) {
    copy_without(state, first, end);
    if (try_script(state->search, &state->candidate, CARE_QUICK) != state->verdict ||
        watch->fault != state->fault) {
        return false;
    }
    end_at_failure(&state->candidate, state->search->outcome);
    const Script old = *state->best;
    *state->best = state->candidate;
    state->candidate = old;
    return true;
}

void shrink(Search *search, Script *script) {
    end_at_failure(script, search->outcome);
    Shrinking state = {search,
                       script,
                       *script,
                       take_pages((script->count + 1) * sizeof(uint32_t)),
                       search->outcome->verdict,
                       watch->fault};
    state.candidate.moves = take_pages((script->count + 1) * sizeof(Move));
    for (size_t before = SIZE_MAX; script->count < before && !search->ran_out;) {
        before = script->count;
        for (size_t length = (before + 1) / 2; length > 0; length /= 2) {
            for (size_t first = 0; first < script->count && !search->ran_out;) {
                first += still_fails_without(&state, first, first + length) ? 0 : length;
                search->ran_out = clock_ns() > search->deadline_ns;
            }
        }
    }
}
