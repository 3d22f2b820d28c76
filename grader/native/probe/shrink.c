#include "grader/native/probe/shrink.h"

#include "grader/native/host/capture.h"
#include "grader/native/host/guest.h"
#include "grader/native/host/survey.h"
#include "harness/base/clock.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NS_PER_US = 1000, US_PER_SECOND = 1000000, LEAST_BLOCKS = 4 };

static void set_alarm(uint64_t deadline_ns) {
    const uint64_t now_ns = clock_ns();
    const long left_us = 1 + (long)(deadline_ns > now_ns ? deadline_ns - now_ns : 0) / NS_PER_US;
    const struct itimerval timer = {.it_value = {left_us / US_PER_SECOND, left_us % US_PER_SECOND}};
    setitimer(ITIMER_REAL, &timer, NULL);
}

Verdict try_script(const Script *script, Care care, uint64_t deadline_ns) {
    const pid_t child = fork();
    int status = 0;
    if (child == 0) {
        set_alarm(deadline_ns);
        capture_all();
        replay(script, care, SIZE_MAX);
    }
    if (child < 0 || waitpid(child, &status, 0) != child) {
        perror("probe");
        exit(EXIT_FAILURE);
    }
    watch->ran_out = WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM;
    watch->verdict = watch->ran_out ? VERDICT_SOUND : watch->verdict;
    return watch->verdict;
}

typedef struct Shrinking {
    Script *best;
    Script candidate;
    uint32_t *numbers; /* 1 + a block's number in the candidate, or 0 if its alloc was dropped */
    Verdict verdict;
    Fault fault;
    size_t arena_bytes;
    uint64_t deadline_ns;
} Shrinking;

/* A block whose alloc is dropped loses its free too. */
static void copy_without(Shrinking *state, size_t first, size_t end) {
    uint32_t blocks = 0;
    state->candidate.sizes = state->best->sizes;
    state->candidate.count = 0;
    for (size_t index = 0; index < state->best->count; index++) {
        Move move = state->best->moves[index];
        const bool is_kept = index < first || index >= end;
        if (move.operation == OPERATION_ALLOC) {
            state->numbers[move.block] = is_kept ? ++blocks : 0;
        }
        if (is_kept && state->numbers[move.block] != 0) {
            move.block = state->numbers[move.block] - 1;
            state->candidate.moves[state->candidate.count++] = move;
        }
    }
}

static void end_at_failure(Script *script) {
    const size_t steps = watch->call_count > 0 ? watch->call_count - 1 : 0;
    script->count = steps < script->count ? steps : script->count;
}

/* Makes the candidate the best, if it fails as that does. */
static bool still_fails(Shrinking *state) {
    if (try_script(&state->candidate, CARE_QUICK, state->deadline_ns) != state->verdict ||
        watch->fault != state->fault) {
        return false;
    }
    /* The arena must follow the memory size. A course may have fixed it. */
    const Sizes sizes = state->candidate.sizes;
    const long excess = 2 * (long)watch->arena_bytes - (long)state->arena_bytes;
    const bool has_halved = watch->arena_bytes != 0 && labs(excess) <= (long)(sizes.memory / 2);
    if (sizes.memory != state->best->sizes.memory && !has_halved) {
        return false;
    }
    state->arena_bytes = watch->arena_bytes;
    end_at_failure(&state->candidate);
    const Script old = *state->best;
    *state->best = state->candidate;
    state->candidate.moves = old.moves;
    return true;
}

/* In a small arena, a few requests do what took many. They may be scaled down with it. */
static bool fails_in_half(Shrinking *state, bool halves_requests) {
    const Sizes sizes = state->best->sizes;
    if (sizes.memory / 2 < LEAST_BLOCKS * least_block(sizes)) {
        return false;
    }
    copy_without(state, 0, 0);
    state->candidate.sizes.memory = (sizes.memory / sizes.basic + 1) / 2 * sizes.basic;
    for (size_t index = 0; halves_requests && index < state->candidate.count; index++) {
        uint32_t *const size = &state->candidate.moves[index].size;
        const uint32_t power = (uint32_t)power_above(*size);
        *size = power <= least_block(sizes)   ? *size
                : *size + MAX_HEADER >= power ? *size - power / 2
                                              : (*size + 1) / 2;
    }
    return still_fails(state);
}

static void drop_stretches(Shrinking *state) {
    const Script *const script = state->best;
    for (size_t length = (script->count + 1) / 2; length > 0; length /= 2) {
        for (size_t first = 0; first < script->count && !watch->ran_out;) {
            copy_without(state, first, first + length);
            first += still_fails(state) ? 0 : length;
        }
    }
}

/* Two equal requests in a row become one of twice the size, which leaves the later blocks in place.
 */
static void join_requests(Shrinking *state) {
    const Script *const script = state->best;
    const size_t least = least_block(script->sizes);
    for (size_t index = 0; index + 1 < script->count && !watch->ran_out;) {
        const Move first = script->moves[index];
        const Move second = script->moves[index + 1];
        const bool are_alike = first.operation == OPERATION_ALLOC &&
                               second.operation == OPERATION_ALLOC && first.size == second.size;
        if (are_alike && first.size < script->sizes.memory) {
            const size_t block = power_above(first.size + 1);
            copy_without(state, index + 1, index + 2);
            state->candidate.moves[index].size =
                (uint32_t)within(2 * (block > least ? block : least));
            if (still_fails(state)) {
                index -= index > 0;
                continue;
            }
        }
        index++;
    }
}

void shrink(Script *script, uint64_t deadline_ns) {
    end_at_failure(script);
    if (watch->verdict != VERDICT_REFUSED && watch->verdict != VERDICT_MISPLACED) {
        script->allowances |= ALLOWANCE_ANY_PLACE; /* which spares each try a survey */
    }
    Shrinking state = {.best = script,
                       .candidate = *script,
                       .numbers = take_pages((script->count + 1) * sizeof(uint32_t)),
                       .verdict = watch->verdict,
                       .fault = watch->fault,
                       .arena_bytes = watch->arena_bytes,
                       .deadline_ns = deadline_ns};
    state.candidate.moves = take_pages((script->count + 1) * sizeof(Move));
    for (size_t before = SIZE_MAX; script->count < before && !watch->ran_out;) {
        before = script->count;
        while (fails_in_half(&state, false) || fails_in_half(&state, true)) {
        }
        drop_stretches(&state);
        join_requests(&state);
    }
}
