/* The whole verified run of the course's workload, beside a bare loop over the same bytes. */
#include "Ackerman.h"
#include "bench/bench.h"
#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/measure/pass.h"

#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64 };

/* The sizes in order, negative for a free. */
typedef struct Script {
    Sink sink;
    int32_t *sizes;
    size_t count;
    int32_t live[ACKERMAN_MAX_DEPTH];
} Script;

static void note(Sink *sink, const Request *request) {
    Script *const script = (Script *)sink;
    int32_t *const live = &script->live[request->slot];
    *live = request->kind == REQUEST_ALLOC ? (int32_t)request->size : -*live;
    script->sizes[script->count++] = *live;
}

/* Ackerman frees in reverse order, so a stack pointer is all the allocator that it needs. Returns
 * the seconds taken, or 0 if it failed. */
static double run_bare_loop(const Script *script) {
    unsigned char *const stack = aligned_alloc(CACHE_LINE, assignment_case.geometry.memory_size);
    unsigned char *top = stack;
    bool equal = stack != NULL;
    const uint64_t start_ns = clock_ns();
    for (size_t index = 0; equal && index < script->count; index++) {
        const size_t size = (size_t)abs(script->sizes[index]);
        const size_t stride = (size + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
        const size_t shift = size > CACHE_LINE ? CACHE_LINE : 1;
        if (script->sizes[index] > 0) {
            memset(top, (int)(index % 255 + 1), size);
            top += stride;
        } else {
            top -= stride;
            equal = memcmp(top, top + shift, size - shift) == 0;
        }
    }
    const double seconds = seconds_since(start_ns);
    free(stack);
    return equal ? seconds : 0;
}

bool bench_verified(void) {
    static Script script = {.sink = {.serve = note}};
    const Job job = case_job(&assignment_case, engine_named("buddy"));
    script.sizes = calloc(2 * ackerman_calls(job.params.n, job.params.m), sizeof *script.sizes);
    bool ok = script.sizes != NULL;
    if (ok) {
        job.workload->run(&job.params, &script.sink);
    }
    Samples verified = {0};
    Samples bare = {0};
    for (unsigned round = 0; ok && round < effort.rounds; round++) {
        Tally tally = {0};
        const double seconds = run_bare_loop(&script);
        ok = seconds > 0 && run_pass(&job, PASS_VERIFY, &tally) == PASS_DONE && tally.refused == 0;
        samples_add(&bare, seconds);
        samples_add(&verified, tally.seconds);
    }
    free(script.sizes);
    if (!ok) {
        message("the verified run or its bare loop failed");
        return false;
    }
    const Summary ours = summarise(verified);
    const Summary loop = summarise(bare);
    const char *const name = assignment_case.name;
    record((Row){name, "", "requests", single((double)script.count / 2), no_ratio});
    record((Row){name, "buddy", "s", ours, ratio_of(verified, bare)});
    record((Row){name, "bare loop", "s", loop, ratio_of(bare, bare)});
    at_most("verified run / bare loop", ratio_of(verified, bare), 1.2);
    return true;
}
