#include "harness/report/table.h"

#include "harness/base/numbers.h"

#include <inttypes.h>
#include <string.h>

enum { NAMES_WIDTH = 26 /* what 80 columns leave for the engine and the workload */ };

static void widen(int *width, size_t length, int limit) {
    if (length > (size_t)*width) {
        *width = length < (size_t)limit ? (int)length : limit;
    }
}

static int engine_width(const Options *options) {
    int width = (int)strlen("engine");
    for (size_t index = 0; index < options->engine_count; index++) {
        widen(&width, strlen(options->engines[index]->name), NAMES_WIDTH);
    }
    return width;
}

static int workload_width(const Options *options) {
    const int limit = NAMES_WIDTH - engine_width(options);
    int width = 0;
    widen(&width, strlen("A(1,32766)"), limit);
    for (size_t index = 0; index < options->trace_count; index++) {
        widen(&width, strlen(options->trace_paths[index]), limit);
    }
    return width;
}

static bool continues_character(char byte) {
    return ((unsigned char)byte & 0xc0) == 0x80;
}

/* A long name keeps its end, which is what tells two paths apart. */
static void workload_cell(FILE *out, const Job *job, int width) {
    const JobLabel label = job_label(job);
    const char *start = label.text + strlen(label.text);
    int columns = 0;
    for (; start != label.text && columns < width; columns += !continues_character(*start)) {
        start--;
    }
    if (start != label.text) {
        fputc('~', out);
        while (continues_character(*++start)) {
        }
    }
    fprintf(out, "%s%*s", start, width - columns, "");
}

void table_header(FILE *out, const Options *options, size_t ackerman_cap) {
    fprintf(
        out, "block %s, memory %s, seed %" PRIu64, size_exact(options->geometry.block_size).text,
        options->fit ? "fitted" : size_exact(options->geometry.memory_size).text, options->seed);
    if (options->max_request != 0) {
        fprintf(out, ", max request %s", size_exact(options->max_request).text);
    } else if (ackerman_cap != 0) {
        fprintf(out, ", Ackerman's max request %s (for %s)", size_exact(ackerman_cap).text,
                size_exact(options->scale).text);
    }
    fprintf(out, "\n\n%-*s %-*s %6s %9s %8s %9s %7s %7s\n", engine_width(options), "engine",
            workload_width(options), "workload", "result", "requests", "refused", "peak use",
            "total s", "ns/pair");
}

static void fit_line(FILE *out, const Job *job, const Tally *tally) {
    fprintf(out, "    fits -s %s%s", size_exact(job->geometry.memory_size).text,
            job_pinning_options(job).text);
    if (tally->peak_requested_bytes != 0) {
        fprintf(out, "; with metadata, %.2f x peak requested", job_fit_ratio(job, tally));
    }
    fputc('\n', out);
}

static void readings_line(FILE *out, Readings readings) {
    if (readings.break_bytes != 0) {
        fprintf(out, "    break at %s\n", size_rough(readings.break_bytes).text);
    }
    if (readings.device_clocks != 0) {
        fprintf(out, "    %" PRIu64 " device clocks\n", readings.device_clocks);
    }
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
    fprintf(out, "%-*s ", engine_width(options), job->engine->name);
    workload_cell(out, job, workload_width(options));
    fprintf(out, " %6s %9" PRIu64 " %8" PRIu64 " %9s %7.*f %7.*f\n", result, tally->allocations,
            tally->refused, size_rough(tally->peak_reserved_bytes).text,
            tally->seconds < 10 ? 5 : 1, tally->seconds, timing->ns_per_pair < 10000 ? 1 : 0,
            timing->ns_per_pair);
    if (job->fitted) {
        fit_line(out, job, tally);
    }
    readings_line(out, tally->readings);
    if (job->latency) {
        latency_line(out, "alloc", timing->alloc, timing->clock_ns);
        latency_line(out, "free", timing->free, timing->clock_ns);
    }
}
