#include "harness/table.h"

#include "harness/numbers.h"

#include <inttypes.h>
#include <string.h>

enum { WORKLOAD_WIDTH = 10 };

static int engine_width(const Options *options) {
    size_t width = strlen("engine");
    for (size_t index = 0; index < options->engine_count; index++) {
        const size_t length = strlen(options->engines[index]->name);
        width = length > width ? length : width;
    }
    return (int)width;
}

void table_header(FILE *out, const Options *options, size_t ackerman_cap) {
    fprintf(out, "block %s, memory %s, seed %" PRIu64,
            size_exact(options->geometry.block_size).text,
            size_exact(options->geometry.memory_size).text, options->seed);
    if (ackerman_cap != 0) {
        fprintf(out, ", max request %s%s", size_exact(ackerman_cap).text,
                options->max_request == 0 ? " (chosen for this arena)" : "");
    }
    fprintf(out, "\n\n%-*s %-*s %6s %9s %8s %9s %7s %7s\n", engine_width(options), "engine",
            WORKLOAD_WIDTH, "workload", "result", "requests", "refused", "peak use", "total s",
            "ns/pair");
}

static void latency_line(FILE *out, const char *operation, Percentiles ns, uint64_t clock_ns) {
    fprintf(out,
            "    %-5s p50 %" PRIu64 ", p99 %" PRIu64 ", max %" PRIu64
            " ns (each with a clock read of %" PRIu64 " ns)\n",
            operation, ns.p50_ns, ns.p99_ns, ns.max_ns, clock_ns);
}

void table_row(FILE *out, const Options *options, const Job *job, const Measures *measures) {
    const Tally *const tally = &measures->tally;
    const Timing *const timing = &measures->timing;
    char result[24] = "-";
    if (job_is_ackerman(job)) {
        snprintf(result, sizeof result, "%" PRIu64, tally->result);
    }
    fprintf(out, "%-*s %-*s %6s %9" PRIu64 " %8" PRIu64 " %9s %7.*f %7.*f\n", engine_width(options),
            job->engine->name, WORKLOAD_WIDTH, job_label(job).text, result, tally->allocations,
            tally->refused, size_rough(tally->peak_reserved_bytes).text,
            tally->seconds < 10 ? 5 : 1, tally->seconds, timing->ns_per_pair < 10000 ? 1 : 0,
            timing->ns_per_pair);
    if (job->latency) {
        latency_line(out, "alloc", timing->alloc, timing->clock_ns);
        latency_line(out, "free", timing->free, timing->clock_ns);
    }
}
