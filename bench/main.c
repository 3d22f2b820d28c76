/* Usage: benchmark CSV [PART...]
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
    {"speed", bench_speed},       {"variations", bench_variations}, {"latency", bench_latency},
    {"fit", bench_fit},           {"verified", bench_verified},     {"profile", bench_profile},
    {"programs", bench_programs}, {"threads", bench_threads},       {"traces", bench_traces},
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

int main(int argc, char **argv) {
    if (is_worker(argv[0])) {
        return (int)worker_main(&floor_engine);
    }
    bool chosen[PARTS] = {false};
    bool ok = argc > 1;
    for (int index = 2; index < argc; index++) {
        ok &= choose(chosen, argv[index]);
    }
    if (!ok) {
        fputs("usage: benchmark CSV [PART...]\nparts:", stderr);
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
    for (size_t index = 0; ok && index < PARTS; index++) {
        ok = (argc > 2 && !chosen[index]) || (parts[index].run(csv.stream) && output_flush(&csv));
    }
    return output_close(&csv) && ok ? STATUS_OK : STATUS_FAILED;
}
