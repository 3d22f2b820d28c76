/* Requests are gathered into a batch with the clock stopped, and replayed with it running. So a
 * clock read, which costs more than an allocation, is spread over a whole batch, and memory does
 * not grow with the length of the run. Time in which another program had our processor is left out.
 */
#include "harness/measure/timing.h"

#include "harness/base/clock.h"
#include "harness/base/progress.h"
#include "harness/base/signals.h"
#include "harness/base/statistics.h"
#include "harness/measure/hooks.h"
#include "harness/measure/instance.h"

#include <stdlib.h>

enum {
    MIN_SAMPLE_NS = NS_PER_MS, /* a shorter workload is repeated until it has taken this long */
    CLOCK_SAMPLES = 10001,
    MAX_TRIES = 3, /* at a set of passes that is not disturbed */

    /* Retry if a pass took twice as long as the fastest, and 5 ms more. Caches, clock speeds and
     * interrupts alone make smaller differences, so another program must have disturbed it. */
    BUSY_FACTOR = 2,
    BUSY_NS = 5 * NS_PER_MS
};

const Clocks system_clocks = {clock_ns, processor_ns};

typedef struct Step {
    size_t size;
    uint32_t slot;
    RequestKind kind;
} Step;

typedef struct Timer {
    Sink sink;
    Instance instance; /* a slot is a block, or NULL */
    void (*gather)(Sink *sink, const Request *request);
    void (*replay)(struct Timer *timer);
    Clocks clocks;
    const char *phase;
    uint64_t refused;
    uint64_t elapsed_ns;
    uint64_t freeing_ns; /* the part of elapsed_ns in batches that end with a free */
    uint64_t allocations;
    size_t step_count;
    Step steps[BATCH_REQUESTS];
    Histogram alloc_ns, free_ns, clock_ns;
} Timer;

/* Writes to the block as a real program would, so that a block outside the cache costs time. */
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
                                      : instance_realloc(instance, old_block, step.size);
}

static inline void release(const Instance *instance, void **slot) {
    if (*slot != NULL) {
        instance->engine->free(instance->state, *slot);
        *slot = NULL;
    }
}

static void replay_in_bulk(Timer *timer) {
    const Instance instance = timer->instance;
    const Step *const end = timer->steps + timer->step_count;
    const uint64_t ran_ns = timer->clocks.processor();
    const uint64_t start_ns = timer->clocks.wall();
    for (const Step *step = timer->steps; step != end; step++) {
        void **const slot = (void **)instance.slots + step->slot;
        if (step->kind == REQUEST_FREE) {
            release(&instance, slot);
        } else {
            keep(timer, slot, allocate(&instance, *step, *slot));
        }
    }
    const uint64_t wall_ns = timer->clocks.wall() - start_ns;
    const uint64_t elapsed_ns = without_waiting(wall_ns, timer->clocks.processor() - ran_ns);
    timer->elapsed_ns += elapsed_ns;
    timer->freeing_ns += end != timer->steps && end[-1].kind == REQUEST_FREE ? elapsed_ns : 0;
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
        const uint64_t start_ns = timer->clocks.wall();
        char *const block =
            frees ? (release(&instance, slot), NULL) : allocate(&instance, step, *slot);
        const uint64_t elapsed_ns = timer->clocks.wall() - start_ns;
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

/* Each batch has only allocs or only frees, so that the two are timed apart. */
static void gather_apart(Sink *sink, const Request *request) {
    Timer *const timer = (Timer *)sink;
    if (timer->step_count != 0 && timer->steps[timer->step_count - 1].kind != request->kind) {
        flush(timer);
    }
    gather(sink, request);
}

static void gather_with_hook(Sink *sink, const Request *request) {
    Timer *const timer = (Timer *)sink;
    timer->instance.engine->hooks->expect(request);
    timer->gather(sink, request);
}

static void take_sample(Timer *timer, const Job *job, const char *phase) {
    timer->phase = phase;
    timer->elapsed_ns = timer->freeing_ns = timer->allocations = 0;
    do {
        job->workload->run(&job->params, &timer->sink);
    } while (timer->elapsed_ns < MIN_SAMPLE_NS && !timer->sink.stopped);
    flush(timer);
}

static Percentiles percentiles(const Histogram *histogram) {
    return (Percentiles){histogram_percentile(histogram, 50), histogram_percentile(histogram, 99),
                         histogram->max};
}

static void take_latencies(Timer *timer, const Job *job, Timing *timing) {
    timer->replay = replay_one_by_one;
    take_sample(timer, job, "latency");
    for (unsigned sample = 0; sample < CLOCK_SAMPLES; sample++) {
        const uint64_t start_ns = timer->clocks.wall();
        histogram_add(&timer->clock_ns, timer->clocks.wall() - start_ns);
    }
    timing->alloc = percentiles(&timer->alloc_ns);
    timing->free = percentiles(&timer->free_ns);
    timing->clock_ns = percentiles(&timer->clock_ns).p50_ns;
}

static Spread spread_of(double *samples, size_t count) {
    const double middle = median(samples, count); /* which sorts them */
    return (Spread){middle, samples[0], samples[count - 1]};
}

static void take_samples(Timer *timer, const Job *job, Timing *timing) {
    double pair_ns[MAX_REPEAT];
    double alloc_ns[MAX_REPEAT];
    double free_ns[MAX_REPEAT];
    double slowest = 0;
    double pairs_in_slowest = 0;
    timer->refused = 0;
    for (unsigned index = 0; index < job->repeat; index++) {
        take_sample(timer, job, "timing");
        const double pairs = (double)timer->allocations;
        pair_ns[index] = (double)timer->elapsed_ns / pairs;
        free_ns[index] = (double)timer->freeing_ns / pairs;
        alloc_ns[index] = pair_ns[index] - free_ns[index];
        if (pair_ns[index] > slowest) {
            slowest = pair_ns[index];
            pairs_in_slowest = pairs;
        }
    }
    *timing = (Timing){.per_pair = spread_of(pair_ns, job->repeat),
                       .per_alloc = spread_of(alloc_ns, job->repeat),
                       .per_free = spread_of(free_ns, job->repeat)};
    const double fastest = timing->per_pair.fastest;
    timing->disturbed = slowest > (double)BUSY_FACTOR * fastest &&
                        (slowest - fastest) * pairs_in_slowest > (double)BUSY_NS;
}

/* A set of passes that was disturbed is thrown away whole, and made again. */
static void measure_passes(Timer *timer, const Job *job, Timing *timing) {
    unsigned tries = 0;
    take_sample(timer, job, "warming up");
    do {
        take_samples(timer, job, timing);
    } while (timing->disturbed && ++tries < MAX_TRIES && !timer->sink.stopped);
}

bool time_job(const Job *job, Clocks clocks, Timing *timing) {
    Timer *const timer = calloc(1, sizeof *timer);
    if (timer == NULL || !instance_open(&timer->instance, job, PASS_TIMED, sizeof(void *))) {
        report_no_arena(job);
        free(timer);
        return false;
    }
    timer->gather = job->workload->free_blocks != NULL ? gather_apart : gather;
    timer->sink.serve = job->engine->hooks != NULL ? gather_with_hook : timer->gather;
    timer->replay = replay_in_bulk;
    timer->clocks = clocks;
    measure_passes(timer, job, timing);
    if (job->latency) {
        take_latencies(timer, job, timing);
    }
    timing->refused = timer->refused;
    /* An interrupted run leaves blocks live. A malloc has no arena whose end would free them. */
    for (uint32_t slot = 0; slot < timer->instance.slot_count; slot++) {
        release(&timer->instance, (void **)timer->instance.slots + slot);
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
    const bool finished = outcome == PASS_DONE && time_job(job, system_clocks, &measures->timing);
    progress_clear();
    return finished;
}
