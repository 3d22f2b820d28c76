#include "harness/report/table.h"

#include "harness/base/numbers.h"
#include "harness/measure/hooks.h"
#include "harness/measure/sizing.h"

#include <inttypes.h>
#include <string.h>

enum {
    NAMES_WIDTH = 26,  /* what 80 columns leave for the engine and the workload */
    LONGEST_LABEL = 10 /* of a generated workload, as in A(1,32766) */
};

static int width_for(size_t length, size_t least, int most) {
    length = length > least ? length : least;
    return length < (size_t)most ? (int)length : most;
}

static int engine_width(const Settings *settings) {
    return width_for(settings->longest_engine_name, strlen("engine"), NAMES_WIDTH);
}

static int workload_width(const Settings *settings) {
    return width_for(settings->longest_trace_name, LONGEST_LABEL,
                     NAMES_WIDTH - engine_width(settings));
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

void table_header(FILE *out, const Settings *settings) {
    fprintf(out, "block %s, memory %s, seed %" PRIu64,
            size_exact(settings->geometry.block_size).text,
            settings->fitted ? "fitted" : size_exact(settings->geometry.memory_size).text,
            settings->seed);
    if (settings->max_request != 0) {
        fprintf(out, ", requests of up to %s", size_exact(settings->max_request).text);
    }
    if (settings->sweep != NULL && settings->sweep_cap != settings->max_request) {
        fprintf(out, "\n%s makes requests of up to %s", settings->sweep->title,
                size_exact(settings->sweep_cap).text);
        if (settings->max_request == 0) {
            fprintf(out, ", %s in %s",
                    settings->sweep_fits ? "so that they fit" : "and even those may not fit",
                    size_exact(settings->scale).text);
        }
    }
    if (settings->fitted) {
        fprintf(out,
                "\nA fitted size, and each 1%% step up to %d%% above it, serves these requests %d "
                "times\nover in one arena. That is no promise for other sizes or other requests.",
                FIT_MARGIN_PERCENT, FIT_ROUNDS);
    }
    fprintf(out, "\n\n%-*s %-*s %6s %9s %8s %9s %7s %7s\n", engine_width(settings), "engine",
            workload_width(settings), "workload", "result", "requests", "refused", "peak use",
            "total", "ns/pair");
}

static void fit_line(FILE *out, const Job *job, const Tally *tally) {
    fprintf(out, "    fits -s %s%s", size_exact(job->geometry.memory_size).text,
            job_pinning_options(job).text);
    if (tally->peak_requested_bytes != 0 && shows_arena(job->engine)) {
        fprintf(out, "; with metadata, %.2f x peak requested", job_fit_ratio(job, tally));
    }
    fputc('\n', out);
}

static void gauge_line(FILE *out, const Gauge *gauge, uint64_t reading) {
    SizeText figure = size_rough((size_t)reading);
    if (!gauge->in_bytes) {
        snprintf(figure.text, sizeof figure.text, "%" PRIu64, reading);
    }
    fprintf(out, "    %s%s%s\n", gauge->before, figure.text, gauge->after);
}

static void latency_line(FILE *out, const char *operation, Percentiles ns, uint64_t clock_ns) {
    fprintf(out,
            "    %-5s p50 %" PRIu64 ", p99 %" PRIu64 ", max %" PRIu64
            " ns (each with a clock read of %" PRIu64 " ns)\n",
            operation, ns.p50_ns, ns.p99_ns, ns.max_ns, clock_ns);
}

void table_row(FILE *out, const Settings *settings, const Job *job, const Measures *measures) {
    const Tally *const tally = &measures->tally;
    const Timing *const timing = &measures->timing;
    char result[24] = "-";
    if (job->workload->sweep != NULL) {
        snprintf(result, sizeof result, "%" PRIu64, tally->result);
    }
    fprintf(out, "%-*s ", engine_width(settings), job->engine->name);
    workload_cell(out, job, workload_width(settings));
    fprintf(out, " %6s %9" PRIu64 " %8" PRIu64 " %9s %7s %7.*f\n", result, tally->allocations,
            tally->refused,
            tells_sizes(job->engine) ? size_rough(tally->peak_reserved_bytes).text : "-",
            time_rough(tally->seconds).text, timing->per_pair.median < 10000 ? 1 : 0,
            timing->per_pair.median);
    if (job->fitted) {
        fit_line(out, job, tally);
    }
    if (job->engine->gauge != NULL) {
        gauge_line(out, job->engine->gauge, tally->gauge_reading);
    }
    if (job->workload->free_blocks != NULL) {
        fprintf(out, "    alloc %.1f ns, free %.1f ns, with up to %" PRIu32 " free blocks\n",
                timing->per_alloc.median, timing->per_free.median,
                job->workload->free_blocks(&job->params));
    }
    if (job->latency) {
        latency_line(out, "alloc", timing->alloc, timing->clock_ns);
        latency_line(out, "free", timing->free, timing->clock_ns);
    }
}
