/* Requests are gathered into a batch with the clock stopped, and replayed with it running. So a
 * clock read, which costs more than an allocation, is spread over a whole batch, and memory does
 * not grow with the length of the run. */
#include "harness/measure/timing.h"

#include "harness/base/clock.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/base/statistics.h"
#include "harness/measure/instance.h"

#include <stdlib.h>

enum {
    BATCH_REQUESTS = 2048,
    MIN_SAMPLE_NS = NS_PER_MS, /* a shorter workload is repeated until it has taken this long */
    CLOCK_SAMPLES = 10001,

    /* Caches and clock speeds make passes differ by less than this factor, and an interrupt by less
     * than this time. A pass that lost more of both had to share its processor. */
    BUSY_FACTOR = 2,
    BUSY_NS = 5 * NS_PER_MS
};

typedef struct Step {
    size_t size;
    uint32_t slot;
    RequestKind kind;
} Step;

typedef struct Timer {
    Sink sink;
    Instance instance; /* a slot is a block, or NULL */
    size_t *sizes;     /* of the slots' blocks, if the engine hides them */
    void (*replay)(struct Timer *timer);
    Clock *clock;
    const char *phase;
    uint64_t refused;
    uint64_t elapsed_ns;
    uint64_t allocations;
    size_t step_count;
    Step steps[BATCH_REQUESTS];
    Histogram alloc_ns, free_ns, clock_ns;
} Timer;

/* A program uses what it allocates, so where a block lies is part of what it costs. */
static inline void keep(Timer *timer, void **slot, char *block) {
    if (block == NULL) {
        timer->refused++;
    } else {
        *slot = block;
        *(volatile char *)block = 1;
    }
}

static inline char *allocate(const Instance *instance, Step step, void *old_block) {
    return step.kind == REQUEST_ALLOC ? instance->engine->alloc(instance->state, step.size)
                                      : instance_realloc(instance, old_block, 0, step.size);
}

static inline char *allocate_with_sizes(Timer *timer, Step step, void *old_block) {
    char *const block =
        step.kind == REQUEST_ALLOC
            ? allocate(&timer->instance, step, NULL)
            : instance_realloc(&timer->instance, old_block, timer->sizes[step.slot], step.size);
    if (block != NULL) {
        timer->sizes[step.slot] = step.size;
    }
    return block;
}

static inline void release(const Instance *instance, void **slot) {
    if (*slot != NULL) {
        instance->engine->free(instance->state, *slot);
        *slot = NULL;
    }
}

/* `keeps_sizes` is a constant in each caller, so that the other engines pay nothing for it. */
__attribute__((always_inline)) static inline void replay_batch(Timer *timer, bool keeps_sizes) {
    const Instance instance = timer->instance;
    const Step *const end = timer->steps + timer->step_count;
    const uint64_t start_ns = timer->clock();
    for (const Step *step = timer->steps; step != end; step++) {
        void **const slot = (void **)instance.slots + step->slot;
        if (step->kind == REQUEST_FREE) {
            release(&instance, slot);
        } else {
            keep(timer, slot,
                 keeps_sizes ? allocate_with_sizes(timer, *step, *slot)
                             : allocate(&instance, *step, *slot));
        }
    }
    timer->elapsed_ns += timer->clock() - start_ns;
}

static void replay_in_bulk(Timer *timer) {
    replay_batch(timer, false);
}

static void replay_with_sizes(Timer *timer) {
    replay_batch(timer, true);
}

static void replay_one_by_one(Timer *timer) {
    const Instance instance = timer->instance;
    for (size_t index = 0; index < timer->step_count; index++) {
        const Step step = timer->steps[index];
        void **const slot = (void **)instance.slots + step.slot;
        const bool frees = step.kind == REQUEST_FREE;
        if (frees && *slot == NULL) {
            continue;
        }
        const uint64_t start_ns = timer->clock();
        char *const block = frees                  ? (release(&instance, slot), NULL)
                            : timer->sizes != NULL ? allocate_with_sizes(timer, step, *slot)
                                                   : allocate(&instance, step, *slot);
        const uint64_t elapsed_ns = timer->clock() - start_ns;
        if (!frees) {
            keep(timer, slot, block);
        }
        histogram_add(frees ? &timer->free_ns : &timer->alloc_ns, elapsed_ns);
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
        const uint64_t start_ns = timer->clock();
        histogram_add(&timer->clock_ns, timer->clock() - start_ns);
    }
    timing->alloc = percentiles(&timer->alloc_ns);
    timing->free = percentiles(&timer->free_ns);
    timing->clock_ns = percentiles(&timer->clock_ns).p50_ns;
}

static void take_samples(Timer *timer, const Job *job, Timing *timing) {
    double samples[MAX_REPEAT];
    double slowest = 0;
    uint64_t pairs_in_slowest = 0;
    take_sample(timer, job, "warming up");
    timer->refused = 0;
    for (unsigned index = 0; index < job->repeat; index++) {
        samples[index] = take_sample(timer, job, "timing");
        if (samples[index] > slowest) {
            slowest = samples[index];
            pairs_in_slowest = timer->allocations;
        }
    }
    *timing = (Timing){.ns_per_pair = median(samples, job->repeat)}; /* which sorts them */
    timing->fastest_ns_per_pair = samples[0];
    timing->slowest_ns_per_pair = slowest;
    timing->disturbed = slowest > (double)BUSY_FACTOR * samples[0] &&
                        (slowest - samples[0]) * (double)pairs_in_slowest > (double)BUSY_NS;
}

bool time_job(const Job *job, Clock *clock, Timing *timing) {
    Timer *const timer = calloc(1, sizeof *timer);
    const bool keeps_sizes = job->engine->hides_sizes;
    size_t *const sizes =
        keeps_sizes ? calloc(job->workload->slot_count(&job->params), sizeof *sizes) : NULL;
    if (timer == NULL || (keeps_sizes && sizes == NULL) ||
        !instance_open(&timer->instance, job, PASS_TIMED, sizeof(void *))) {
        report_no_arena(job);
        free(sizes);
        free(timer);
        return false;
    }
    timer->sizes = sizes;
    timer->sink.serve = gather;
    timer->replay = keeps_sizes ? replay_with_sizes : replay_in_bulk;
    timer->clock = clock;
    take_samples(timer, job, timing);
    if (job->latency) {
        take_latencies(timer, job, timing);
    }
    timing->refused = timer->refused;
    /* A stopped run leaves blocks live, and a malloc has no arena to take them with it. */
    for (uint32_t slot = 0; slot < timer->instance.slot_count; slot++) {
        release(&timer->instance, (void **)timer->instance.slots + slot);
    }
    instance_close(&timer->instance);
    free(sizes);
    free(timer);
    return !interrupted();
}

bool measure_job(const Job *job, Measures *measures) {
    progress_start(job->engine->name, job_label(job).text);
    const PassOutcome outcome = run_pass(job, PASS_VERIFY, &measures->tally);
    if (outcome == PASS_NO_ARENA) {
        report_no_arena(job);
    }
    const bool finished = outcome == PASS_DONE && time_job(job, clock_ns, &measures->timing);
    progress_clear();
    return finished;
}
