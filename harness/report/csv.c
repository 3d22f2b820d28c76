#include "harness/report/csv.h"

#include "harness/base/output.h"
#include "harness/measure/hooks.h"

#include <inttypes.h>

/* Scripts rely on these names. New columns go at the end, here and in csv_row. */
void csv_header(FILE *out) {
    fputs("engine,workload,n,m,result,block_size,memory_size,max_request,seed,allocations,refused,"
          "peak_requested_bytes,peak_reserved_bytes,total_seconds,ns_per_pair,"
          "alloc_p50_ns,alloc_p99_ns,alloc_max_ns,free_p50_ns,free_p99_ns,free_max_ns,clock_ns,"
          "scale,metadata_bytes,fit_ratio,chunk_efficiency,served_share",
          out);
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        if ((*engine)->gauge != NULL) {
            fprintf(out, ",%s", (*engine)->gauge->column);
        }
    }
    fputs(",ns_per_pair_min,ns_per_pair_max,timed_refused,free_blocks,"
          "ns_per_alloc,ns_per_alloc_min,ns_per_alloc_max,"
          "ns_per_free,ns_per_free_min,ns_per_free_max\n",
          out);
}

static void count_cell(FILE *out, bool applies, uint64_t value) {
    fputc(',', out);
    if (applies) {
        fprintf(out, "%" PRIu64, value);
    }
}

/* memtest never leaves the C locale, so the point is always a point. */
static void decimal_cell(FILE *out, bool applies, int places, double value) {
    fputc(',', out);
    if (applies) {
        fprintf(out, "%.*f", places, value);
    }
}

static void share_cell(FILE *out, bool applies, double part, double whole) {
    decimal_cell(out, applies && whole > 0, 6, whole > 0 ? part / whole : 0);
}

static void percentile_cells(FILE *out, bool applies, Percentiles percentiles) {
    count_cell(out, applies, percentiles.p50_ns);
    count_cell(out, applies, percentiles.p99_ns);
    count_cell(out, applies, percentiles.max_ns);
}

static void spread_cells(FILE *out, bool applies, Spread spread) {
    decimal_cell(out, applies, 3, spread.median);
    decimal_cell(out, applies, 3, spread.fastest);
    decimal_cell(out, applies, 3, spread.slowest);
}

void csv_row(FILE *out, const Job *job, const Measures *measures) {
    const Tally *const tally = &measures->tally;
    const bool swept = job->workload->sweep != NULL;
    const bool arena = job->engine->has_arena;
    const bool shown = shows_arena(job->engine);
    fprintf(out, "%s,", job->engine->name);
    csv_text(out, job->workload->name);
    count_cell(out, swept, job->params.n);
    count_cell(out, swept, job->params.m);
    count_cell(out, swept, tally->result);
    count_cell(out, arena, job->geometry.block_size);
    count_cell(out, arena, job->geometry.memory_size);
    count_cell(out, job->params.max_request != 0, job->params.max_request);
    count_cell(out, job->params.trace == NULL, job->params.seed);
    count_cell(out, true, tally->allocations);
    count_cell(out, true, tally->refused);
    count_cell(out, true, tally->peak_requested_bytes);
    count_cell(out, tells_sizes(job->engine), tally->peak_reserved_bytes);
    decimal_cell(out, true, 9, tally->seconds);
    decimal_cell(out, true, 3, measures->timing.per_pair.median);
    percentile_cells(out, job->latency, measures->timing.alloc);
    percentile_cells(out, job->latency, measures->timing.free);
    count_cell(out, job->latency, measures->timing.clock_ns);
    count_cell(out, job->workload->scales, job->params.scale.memory_size);
    count_cell(out, shown, tally->metadata_bytes);
    decimal_cell(out, shown && job->fitted && tally->peak_requested_bytes != 0, 4,
                 job_fit_ratio(job, tally));
    share_cell(out, arena && tells_sizes(job->engine), tally->chunks_served,
               tally->chunks_reserved);
    share_cell(out, arena, tally->chunks_served, tally->chunks_requested);
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        if ((*engine)->gauge != NULL) {
            count_cell(out, *engine == job->engine, tally->gauge_reading);
        }
    }
    decimal_cell(out, true, 3, measures->timing.per_pair.fastest);
    decimal_cell(out, true, 3, measures->timing.per_pair.slowest);
    count_cell(out, true, measures->timing.refused);
    const bool apart = job->workload->free_blocks != NULL;
    count_cell(out, apart, apart ? job->workload->free_blocks(&job->params) : 0);
    spread_cells(out, apart, measures->timing.per_alloc);
    spread_cells(out, apart, measures->timing.per_free);
    fputc('\n', out);
}
