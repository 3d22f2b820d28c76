/* What deferred merging costs beside eager merging: in the longest call, and in arena size. */
#include "BuddyAllocator.h"
#include "bench/bench.h"
#include "harness/base/clock.h"
#include "harness/measure/sizing.h"
#include "harness/measure/worker.h"

static const char *const modes[] = {"buddy", "buddy-eager"};

enum { MODES = sizeof modes / sizeof *modes };

typedef enum Figure { ALLOC_P99, ALLOC_MAX, FREE_P99, FREE_MAX, CLOCK, FIGURES } Figure;

static const char *const figure_names[FIGURES] = {"alloc p99", "alloc max", "free p99", "free max",
                                                  "clock"};

static Job job_for(const Workload *workload, unsigned mode) {
    const Case test = {.workload = workload->name, .max_request = 512 << 10};
    return case_job(&test, engine_named(modes[mode]));
}

static bool take_latencies(const Workload *workload, Samples samples[MODES][FIGURES]) {
    for (unsigned turn = 0; turn < effort.rounds * MODES; turn++) {
        Job job = job_for(workload, turn % MODES);
        Measures measures;
        job.latency = true;
        if (!worker_run(TASK_TIME, &job, 1, &measures)) {
            return false;
        }
        const Timing timing = measures.timing;
        const uint64_t figures[FIGURES] = {timing.alloc.p99_ns, timing.alloc.max_ns,
                                           timing.free.p99_ns, timing.free.max_ns, timing.clock_ns};
        for (unsigned figure = 0; figure < FIGURES; figure++) {
            samples_add(&samples[turn % MODES][figure], (double)figures[figure]);
        }
    }
    return true;
}

/* Times a worst case of deferred merging, which no workload here reaches: the stacks of nine sizes
 * are full, no two blocks are neighbours, and one request needs them all merged. Returns 0 if out
 * of memory. */
static double worst_merge_ns(void) {
    enum { SIZES = 9, BLOCKS = 2 * BUDDY_DEFER_LIMIT };
    static void *blocks[SIZES][BLOCKS];
    BuddyAllocator *const allocator = buddy_create(BASIC_BLOCK, FULL_ARENA);
    if (allocator == NULL) {
        return 0;
    }
    for (unsigned index = 0; index < SIZES * BLOCKS; index++) {
        blocks[index / BLOCKS][index % BLOCKS] =
            buddy_alloc(allocator, (size_t)BASIC_BLOCK << index / BLOCKS);
    }
    for (unsigned index = 0; index < SIZES * BLOCKS; index += 2) {
        buddy_free(allocator, blocks[index / BLOCKS][index % BLOCKS]);
    }
    const uint64_t start_ns = clock_ns();
    buddy_alloc(allocator, FULL_ARENA);
    const uint64_t elapsed_ns = clock_ns() - start_ns;
    buddy_destroy(allocator);
    return (double)elapsed_ns;
}

bool bench_latency(void) {
    for (const Workload *const *workload = workload_list; *workload != NULL; workload++) {
        if ((*workload)->by_name_only) {
            continue;
        }
        Samples samples[MODES][FIGURES] = {0};
        if (!take_latencies(*workload, samples)) {
            return false;
        }
        for (unsigned mode = 0; mode < MODES; mode++) {
            for (unsigned figure = 0; figure < FIGURES; figure++) {
                const Summary ns = summarise(samples[mode][figure]);
                record((Row){(*workload)->name, modes[mode], figure_names[figure], ns, no_ratio});
            }
        }
    }
    Samples merges = {0};
    for (unsigned round = 0; round < effort.rounds; round++) {
        samples_add(&merges, worst_merge_ns());
    }
    const Summary ns = summarise(merges);
    record((Row){"full merge", modes[0], figure_names[ALLOC_MAX], ns, no_ratio});
    return ns.min > 0;
}

bool bench_fit(void) {
    double sum = 0;
    double count = 0;
    for (const Workload *const *workload = workload_list; *workload != NULL; workload++) {
        if ((*workload)->by_name_only) {
            continue;
        }
        double sizes[MODES];
        for (unsigned mode = 0; mode < MODES; mode++) {
            Job job = job_for(*workload, mode);
            if (!fit_one_pass(&job)) {
                return false;
            }
            sizes[mode] = (double)job.geometry.memory_size;
        }
        for (unsigned mode = 0; mode < MODES; mode++) {
            record((Row){(*workload)->name, modes[mode], "bytes", single(sizes[mode]),
                         fixed_ratio(sizes[mode] / sizes[1])});
        }
        sum += sizes[0] / sizes[1];
        count++;
    }
    at_most("arena of buddy / buddy-eager: mean", fixed_ratio(sum / count), 1.05);
    return true;
}
