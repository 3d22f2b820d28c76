/* Requests are gathered into a batch with the clock stopped, and replayed with it running. So a
 * clock read, which costs more than an allocation, is spread over a whole batch, and memory does
 * not grow with the length of the run. */
#include "harness/measure/timing.h"

#include "harness/base/clock.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/base/statistics.h"
#include "harness/measure/instance.h"
#include "harness/measure/pass.h"

#include <stdlib.h>

enum {
    BATCH_REQUESTS = 2048,
    MIN_SAMPLE_NS = NS_PER_MS, /* a shorter workload is repeated until it has taken this long */
    CLOCK_SAMPLES = 10001
};

typedef struct Step {
    size_t size;
    uint32_t slot;
    RequestKind kind;
} Step;

typedef struct Timer {
    Sink sink;
    Instance instance; /* a slot is a block, or NULL */
    void (*replay)(struct Timer *timer);
    const char *phase;
    uint64_t elapsed_ns;
    uint64_t allocations;
    size_t step_count;
    Step steps[BATCH_REQUESTS];
    Histogram alloc_ns, free_ns, clock_ns;
} Timer;

/* Returns the block that the step allocated, if any. */
static inline char *perform(const Instance *instance, Step step) {
    void **const slot = (void **)instance->slots + step.slot;
    if (step.kind == REQUEST_ALLOC) {
        return *slot = instance->engine->alloc(instance->state, step.size);
    }
    if (step.kind == REQUEST_REALLOC) {
        void *const block = instance_realloc(instance, *slot, step.size);
        return block == NULL ? NULL : (*slot = block);
    }
    if (*slot != NULL) {
        instance->engine->free(instance->state, *slot);
        *slot = NULL;
    }
    return NULL;
}

/* A program uses what it allocates, so where a block lies is part of what it costs. */
static inline void touch(volatile char *block) {
    if (block != NULL) {
        *block = 1;
    }
}

static void replay_in_bulk(Timer *timer) {
    const Instance instance = timer->instance;
    const Step *const end = timer->steps + timer->step_count;
    const uint64_t start_ns = clock_ns();
    for (const Step *step = timer->steps; step != end; step++) {
        touch(perform(&instance, *step));
    }
    timer->elapsed_ns += clock_ns() - start_ns;
}

static void replay_one_by_one(Timer *timer) {
    const Instance instance = timer->instance;
    void **const blocks = instance.slots;
    for (size_t index = 0; index < timer->step_count; index++) {
        const Step step = timer->steps[index];
        if (step.kind == REQUEST_FREE && blocks[step.slot] == NULL) {
            continue;
        }
        const uint64_t start_ns = clock_ns();
        char *const block = perform(&instance, step);
        const uint64_t elapsed_ns = clock_ns() - start_ns;
        touch(block);
        histogram_add(step.kind == REQUEST_FREE ? &timer->free_ns : &timer->alloc_ns, elapsed_ns);
        timer->elapsed_ns += elapsed_ns;
    }
}

static void flush(Timer *timer) {
    timer->sink.stopped = interrupted();
    if (!timer->sink.stopped) {
        timer->replay(timer);
        progress_update(timer->phase, timer->allocations);
    }
    timer->step_count = 0;
}

static void gather(Sink *sink, const Request *request) {
    Timer *const timer = (Timer *)sink;
    const RequestKind kind = request->kind == REQUEST_CLEANUP ? REQUEST_FREE : request->kind;
    timer->steps[timer->step_count++] = (Step){at_least_one(request->size), request->slot, kind};
    timer->allocations += kind != REQUEST_FREE;
    if (timer->step_count == BATCH_REQUESTS) {
        flush(timer);
    }
}

/* Returns ns a pair. */
static double take_sample(Timer *timer, const Job *job, const char *phase) {
    timer->phase = phase;
    timer->elapsed_ns = timer->allocations = 0;
    do {
        job->workload->run(&job->params, &timer->sink);
    } while (timer->elapsed_ns < MIN_SAMPLE_NS && !timer->sink.stopped);
    flush(timer);
    return (double)timer->elapsed_ns / (double)timer->allocations;
}

static Percentiles percentiles(const Histogram *histogram) {
    return (Percentiles){histogram_percentile(histogram, 50), histogram_percentile(histogram, 99),
                         histogram->max};
}

static void take_latencies(Timer *timer, const Job *job, Timing *timing) {
    timer->replay = replay_one_by_one;
    take_sample(timer, job, "latency");
    for (unsigned sample = 0; sample < CLOCK_SAMPLES; sample++) {
        const uint64_t start_ns = clock_ns();
        histogram_add(&timer->clock_ns, clock_ns() - start_ns);
    }
    timing->alloc = percentiles(&timer->alloc_ns);
    timing->free = percentiles(&timer->free_ns);
    timing->clock_ns = percentiles(&timer->clock_ns).p50_ns;
}

bool time_job(const Job *job, Timing *timing) {
    Timer *const timer = calloc(1, sizeof *timer);
    if (timer == NULL || !instance_open(&timer->instance, job, sizeof(void *))) {
        report_no_arena(job);
        free(timer);
        return false;
    }
    timer->sink.serve = gather;
    timer->replay = replay_in_bulk;
    take_sample(timer, job, "warming up");
    double samples[MAX_REPEAT];
    for (unsigned index = 0; index < job->repeat; index++) {
        samples[index] = take_sample(timer, job, "timing");
    }
    *timing = (Timing){.ns_per_pair = median(samples, job->repeat)};
    if (job->latency) {
        take_latencies(timer, job, timing);
    }
    /* A stopped run leaves blocks live, and a malloc has no arena to take them with it. */
    for (uint32_t slot = 0; slot < timer->instance.slot_count; slot++) {
        perform(&timer->instance, (Step){0, slot, REQUEST_FREE});
    }
    instance_close(&timer->instance);
    free(timer);
    return !interrupted();
}

bool measure_job(const Job *job, Measures *measures) {
    progress_start(job->engine->name, job_label(job).text);
    const PassOutcome outcome = run_pass(job, PASS_VERIFY, &measures->tally);
    if (outcome == PASS_NO_ARENA) {
        report_no_arena(job);
    }
    const bool finished = outcome == PASS_DONE && time_job(job, &measures->timing);
    progress_clear();
    return finished;
}
