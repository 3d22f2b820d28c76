/* Usage: benchmark CSV [--brief] [--only=ENGINE] [PART...]
 * A missed target is a result: it is printed, and the status is still 0. */
#include "bench/bench.h"
#include "harness/base/output.h"
#include "harness/measure/worker.h"

#include <string.h>

typedef struct Part {
    const char *name;
    bool (*run)(FILE *csv);
} Part;

static const Part parts[] = {
    {"speed", bench_speed},     {"variations", bench_variations}, {"latency", bench_latency},
    {"fit", bench_fit},         {"sweep", bench_sweep},           {"verified", bench_verified},
    {"profile", bench_profile}, {"programs", bench_programs},     {"threads", bench_threads},
    {"habits", bench_habits},   {"refusals", bench_refusals},     {"traces", bench_traces},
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

int main(int argc, char **argv) {
    if (is_worker(argv[0])) {
        return (int)worker_main(&floor_engine);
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
    setvbuf(stdout, NULL, _IOLBF, 0);
    Output csv;
    if (!output_open(&csv, argv[1])) {
        return STATUS_FAILED;
    }
    output_begin(&csv);
    record_header(csv.stream);
    puts("The libraries serve one thread. The production mallocs serve many, and pay for that; of "
         "ours,\nonly buddy-malloc is their like. In brackets: a ratio's range over the rounds.");
    fputs(effort.brief ? "This is a brief run: its figures mean nothing.\n" : "", stdout);
    for (size_t index = 0; ok && index < PARTS; index++) {
        ok = (argc > first_part && !chosen[index]) ||
             (parts[index].run(csv.stream) && output_flush(&csv));
    }
    return output_close(&csv) && ok ? STATUS_OK : STATUS_FAILED;
}
