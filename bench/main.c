/* Usage: benchmark CSV [--brief] [--only=ENGINE] [PART...]
 * A missed target is a result: it is printed, and the status is still 0. */
#include "bench/bench.h"
#include "harness/measure/worker.h"

#include <stdio.h>
#include <string.h>

typedef struct Part {
    const char *name;
    bool (*run)(void);
    const char *title;
    bool needs_mimalloc; /* it compares against mimalloc */
} Part;

static const Part parts[] = {
    {"speed", bench_speed, "the generated workloads, over the best production malloc", false},
    {"variations", bench_variations, "the same, with other seeds and sizes", false},
    {"latency", bench_latency, "single calls, in ns", false},
    {"fit", bench_fit, "the arena for one pass, over that of eager merging", false},
    {"sweep", bench_sweep, "Ackerman runs, over knuth", false},
    {"defaults", bench_defaults, "each of them alone with -b 128 -s 512K, over knuth", false},
    {"holes", bench_holes, "ns a call, by the number of free blocks", false},
    {"verified", bench_verified, "-s 128M -n 3 -m 8, over a bare loop", false},
    {"profile", bench_profile, "where that run spends its time", false},
    {"programs", bench_programs, "whole programs, over libc", true},
    {"threads", bench_threads, "threads on each malloc", true},
    {"habits", bench_habits, "what ordinary programs do, over libc", false},
    {"refusals", bench_refusals, "runs of 1000 with a refusal, over eager merging", false},
    {"jobs", bench_jobs, "runs of 100 that end with no room for half the arena", false},
    {"traces", bench_traces, "real requests: time over mimalloc, and memory over the peak", true},
};

enum { PARTS = sizeof parts / sizeof *parts };

static bool choose(bool chosen[PARTS], const char *name) {
    for (size_t index = 0; index < PARTS; index++) {
        if (strcmp(name, parts[index].name) == 0) {
            return chosen[index] = true;
        }
    }
    return false;
}

static bool read_option(const char *word) {
    static const char only[] = "--only=";
    if (strcmp(word, "--brief") == 0) {
        effort = (Effort){true, 2, 2, effort.only};
        return true;
    }
    return strncmp(word, only, strlen(only)) == 0 &&
           (effort.only = engine_named(word + strlen(only))) != NULL;
}

static bool run_part(const Part *part) {
    char notice[64];
    snprintf(notice, sizeof notice, "skipped: the part '%s', since ", part->name);
    if (part->needs_mimalloc && !engine_is_available(engine_named("mimalloc"), notice)) {
        return true;
    }
    return rows_begin_part(part->name, part->title) && part->run();
}

int main(int argc, char **argv) {
    if (is_worker(argv[0])) {
        return (int)worker_main(
            (const Engine *[]){&floor_engine, &free_list_engine, stacks_engine(), NULL});
    }
    bool chosen[PARTS] = {false};
    bool ok = argc > 1;
    int first_part = 2;
    while (first_part < argc && read_option(argv[first_part])) {
        first_part++;
    }
    for (int index = first_part; index < argc; index++) {
        ok &= choose(chosen, argv[index]);
    }
    if (!ok) {
        fputs("usage: benchmark CSV [--brief] [--only=ENGINE] [PART...]\nparts:", stderr);
        for (size_t index = 0; index < PARTS; index++) {
            fprintf(stderr, " %s%s", parts[index].name, index + 1 == PARTS ? "\n" : "");
        }
        return STATUS_USAGE;
    }
    if (!rows_open(argv[1], effort.brief)) {
        return STATUS_FAILED;
    }
    for (size_t index = 0; ok && index < PARTS; index++) {
        ok = (argc > first_part && !chosen[index]) || run_part(&parts[index]);
    }
    return rows_close() && ok ? STATUS_OK : STATUS_FAILED;
}
