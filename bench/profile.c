/* Where the course's verified run spends its time. A timer samples which layer is running, which
 * needs no profiler and no rights to use one. */
#include "Ackerman.h"
#include "bench/bench.h"
#include "harness/measure/pass.h"

#include <signal.h>
#include <sys/time.h>

typedef enum Layer { DRAWING, FILLING, ALLOCATING, FREEING, LAYERS } Layer;

enum { SAMPLE_MICROSECONDS = 500 };

static const char *const layer_names[LAYERS] = {"draw", "fill and check", "alloc", "free"};

static volatile sig_atomic_t layer;
static volatile sig_atomic_t samples[LAYERS];
static const Engine *real_engine;
static Sink *real_sink;

static void take_sample(int signal_number) {
    (void)signal_number;
    samples[layer]++;
}

static void *allocate(void *state, size_t size) {
    layer = ALLOCATING;
    void *const block = real_engine->alloc(state, size);
    layer = FILLING;
    return block;
}

static void release(void *state, void *block) {
    layer = FREEING;
    real_engine->free(state, block);
    layer = FILLING;
}

static void serve(Sink *sink, const Request *request) {
    layer = FILLING;
    real_sink->serve(real_sink, request);
    sink->stopped = real_sink->stopped;
    layer = DRAWING;
}

static uint64_t run(const WorkloadParams *params, Sink *sink) {
    const struct timeval interval = {0, SAMPLE_MICROSECONDS};
    real_sink = sink;
    setitimer(ITIMER_REAL, &(struct itimerval){interval, interval}, NULL);
    const uint64_t result = ackerman_run(params, &(Sink){.serve = serve});
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    return result;
}

static bool profile(const char *name) {
    real_engine = engine_named(name);
    Engine engine = *real_engine;
    Workload workload = ackerman_workload;
    Job job = case_job(&assignment_case, &engine);
    Tally tally;
    engine.alloc = allocate;
    engine.free = release;
    workload.run = run;
    job.workload = &workload;
    if (run_pass(&job, PASS_VERIFY, &tally) != PASS_DONE) {
        return false;
    }
    const double total =
        samples[DRAWING] + samples[FILLING] + samples[ALLOCATING] + samples[FREEING];
    for (Layer each = 0; each < LAYERS; each++) {
        const double share = samples[each] / total;
        const double ns = 1e9 * share * tally.seconds / (double)tally.allocations;
        record((Row){layer_names[each], name, "%", single(100 * share), no_ratio});
        record((Row){layer_names[each], name, "ns", single(ns), no_ratio});
        samples[each] = 0;
    }
    return true;
}

bool bench_profile(void) {
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = take_sample, .sa_flags = SA_RESTART},
              NULL);
    return profile("knuth") && profile("buddy");
}
