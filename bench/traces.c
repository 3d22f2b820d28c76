/* Real programs' requests, recorded once and replayed on every allocator. */
#include "bench/commands.h"
#include "bench/race.h"
#include "harness/base/messages.h"
#include "harness/measure/pass.h"
#include "harness/measure/sizing.h"
#include "workloads/trace.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TRACE_BLOCK = 16, TRACE_ARENA = 512 << 20, MIB = 1 << 20 };

/* The mallocs go on getting faster for several passes. So a trace is measured just as memtest does
 * it by default: a verified pass, one to warm up, and these. */
enum { TRACE_PASSES = 5 };

/* What is kept of each program, by an engine's place in the race. */
typedef struct Results {
    Ratio to_mimalloc[MAX_ENGINES][PROGRAMS], to_libc[MAX_ENGINES][PROGRAMS];
    Ratio fit[MAX_ENGINES][PROGRAMS];
    Ratio eager[PROGRAMS]; /* exact-eager over buddy-eager */
    size_t count;
} Results;

/* A recording gets its final name only when it is complete, so that a partial one is never used. */
static bool load(const Program *program, Trace *trace) {
    static const volatile sig_atomic_t never;
    prepare(program->command, GLIBC);
    setenv("NAME", program->name, 1);
    FILE *const stream =
        popen("mkdir -p \"$BUILD/traces\" && file=$BUILD/traces/$NAME.rep && "
              "{ test -s \"$file\" || { \"$MEMTEST\" --record \"$file.part\" -- "
              "sh -c \"$COMMAND\" >/dev/null 2>&1 && mv \"$file.part\" \"$file\"; }; } && "
              "cat \"$file\"",
              "r");
    TraceRemark remark;
    const bool ok = stream != NULL && trace_read(trace, stream, &never, &remark);
    if (stream == NULL || pclose(stream) != 0 || !ok) {
        message("cannot record %s; 'make deps' installs the programs", program->name);
        return false;
    }
    return true;
}

/* The variants of our libraries need about the same memory as they do. */
static bool is_fitted(const Engine *engine) {
    return engine->has_arena && (effort.only != NULL || strchr(engine->name, '-') == NULL);
}

static bool fit_each(const Race *race, Job job, Results *results) {
    Tally tally = {0};
    for (size_t index = 0; index < race->count; index++) {
        job.engine = race->engines[index];
        if (!is_fitted(job.engine)) {
            continue;
        }
        if (!fit_one_pass(&job) || run_pass(&job, PASS_PROBE, &tally) != PASS_DONE) {
            return false;
        }
        const double mib = (double)job.geometry.memory_size / (double)MIB;
        const Ratio ratio = fixed_ratio(job_fit_ratio(&job, &tally));
        record((Row){job.workload->name, job.engine->name, "MiB", single(mib), ratio});
        results->fit[index][results->count] = ratio;
    }
    if (tally.allocations == 0) {
        return true;
    }
    const double peak = (double)tally.peak_requested_bytes / (double)MIB;
    const double requests = (double)tally.allocations;
    record((Row){job.workload->name, "", "peak MiB", single(peak), no_ratio});
    record((Row){job.workload->name, "", "requests", single(requests), no_ratio});
    return true;
}

static bool replay(Race *race, const Program *program, Results *results) {
    Trace trace = {0};
    const Workload workload = trace_workload(program->name);
    const Job job = {.geometry = {TRACE_BLOCK, TRACE_ARENA},
                     .workload = &workload,
                     .params = {.trace = &trace},
                     .repeat = TRACE_PASSES};
    bool ok = load(program, &trace) && race_run(race, job, program->name, effort.rounds);
    if (ok) {
        const Samples mimalloc = race_samples(race, "mimalloc");
        race_report(race, program->name, mimalloc);
        for (size_t index = 0; index < race->count; index++) {
            results->to_mimalloc[index][results->count] = ratio_of(race->ns[index], mimalloc);
            results->to_libc[index][results->count] =
                ratio_of(race->ns[index], race_samples(race, "libc"));
        }
        if (effort.only == NULL) {
            results->eager[results->count] =
                ratio_of(race_samples(race, "exact-eager"), race_samples(race, "buddy-eager"));
        }
        ok = fit_each(race, job, results);
        results->count++;
    }
    trace_free(&trace);
    return ok;
}

static void report_means(const Race *race, const Results *results) {
    for (size_t index = 1; index < race->count; index++) { /* index 0 is the engine `floor` */
        const Engine *const engine = race->engines[index];
        const Ratio to_mimalloc = geometric_mean(results->to_mimalloc[index], results->count);
        const Ratio to_libc = geometric_mean(results->to_libc[index], results->count);
        record((Row){"mean", engine->name, "/ mimalloc", single(to_mimalloc.value), to_mimalloc});
        record((Row){"mean", engine->name, "/ libc", single(to_libc.value), to_libc});
        if (is_fitted(engine)) {
            const Ratio fit = geometric_mean(results->fit[index], results->count);
            record((Row){"mean", engine->name, "/ requested", single(fit.value), fit});
        }
    }
}

static void judge_exact(const Results *results, size_t place) {
    const size_t count = effort.brief ? 1 : LONG_PROGRAMS;
    at_most("long programs: memory of exact / requested",
            geometric_mean(results->fit[place], count), 1.1);
    at_most("real traces: time of exact / libc",
            geometric_mean(results->to_libc[place], results->count), 0.6);
}

static void judge(const Race *race, const Results *results) {
    const size_t buddy = race_place(race, "buddy");
    const size_t replacement = race_place(race, "buddy-malloc");
    if (buddy != race->count) {
        at_most("real traces: time of buddy / mimalloc",
                geometric_mean(results->to_mimalloc[buddy], results->count), 1.1);
        at_most("real traces: time of buddy / mimalloc on the worst",
                worst_of(results->to_mimalloc[buddy], results->count), 1.6);
        at_most("real traces: memory of buddy / requested",
                geometric_mean(results->fit[buddy], results->count), 1.52);
    }
    if (race_place(race, "exact") != race->count) {
        judge_exact(results, race_place(race, "exact"));
    }
    if (race_place(race, "buddy-eager") != race->count) {
        at_most("real traces: time of buddy-eager / libc",
                geometric_mean(results->to_libc[race_place(race, "buddy-eager")], results->count),
                0.9);
    }
    if (effort.only == NULL) {
        at_most("real traces: time of exact-eager / buddy-eager",
                geometric_mean(results->eager, results->count), 1.1);
    }
    if (replacement != race->count) {
        at_most("real traces: time of buddy-malloc / mimalloc",
                geometric_mean(results->to_mimalloc[replacement], results->count), 1);
        at_most("real traces: time of buddy-malloc / mimalloc on the worst",
                worst_of(results->to_mimalloc[replacement], results->count), 1.25);
    }
}

bool bench_traces(void) {
    static Results results;
    Race race;
    if (!race_start(&race, TASK_MEASURE)) {
        return false;
    }
    race_excuse(&race, "jemalloc"); /* mimalloc and tcmalloc are the ones to beat here */
    if (effort.only == NULL) {
        race.engines[race.count++] = stacks_engine();
    }
    for (const Program *program = first_program(); program != programs + PROGRAMS; program++) {
        if (!replay(&race, program, &results)) {
            return false;
        }
    }
    report_means(&race, &results);
    judge(&race, &results);
    return true;
}
