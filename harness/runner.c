#include "harness/runner.h"

#include "Ackerman.h"
#include "harness/csv.h"
#include "harness/measure.h"
#include "harness/output.h"
#include "harness/prompt.h"
#include "harness/refusals.h"
#include "harness/table.h"

typedef struct Runner {
    const Options *options;
    Output table, csv;
    size_t ackerman_cap;
    bool needs_heading;
    Refusals refusals;
} Runner;

static bool report_row(Runner *runner, const Job *job, const Measures *measures) {
    if (runner->csv.stream != NULL) {
        if (output_begin(&runner->csv)) {
            csv_header(runner->csv.stream);
        }
        csv_row(runner->csv.stream, job, measures);
    }
    if (runner->table.stream != NULL) {
        if (runner->needs_heading) {
            fputs(output_begin(&runner->table) ? "" : "\n", runner->table.stream);
            table_header(runner->table.stream, runner->options, runner->ackerman_cap);
            runner->needs_heading = false;
        }
        table_row(runner->table.stream, runner->options, job, measures);
    }
    return output_flush(&runner->csv) && output_flush(&runner->table);
}

/* Engines are the innermost loop, so that rows to be compared are measured close together. */
static bool run_on_engines(Runner *runner, const Workload *workload, WorkloadParams params) {
    const Options *const options = runner->options;
    params.seed = options->seed;
    for (size_t index = 0; index < options->engine_count; index++) {
        const Job job = {options->engines[index], options->geometry, workload, params,
                         options->repeat,         options->latency};
        Measures measures;
        if (!measure_job(&job, &measures) || !report_row(runner, &job, &measures) ||
            !refusals_add(&runner->refusals, &job, &measures.tally)) {
            return false;
        }
    }
    return true;
}

static bool run_ackerman(Runner *runner, Range n, Range m) {
    WorkloadParams params = {.max_request = runner->ackerman_cap};
    for (params.n = n.first; params.n <= n.last; params.n++) {
        for (params.m = m.first; params.m <= m.last; params.m++) {
            if (!run_on_engines(runner, &ackerman_workload, params)) {
                return false;
            }
        }
    }
    return true;
}

static bool run_sweep(Runner *runner, Range n, Range m) {
    const Options *const options = runner->options;
    runner->ackerman_cap =
        options->max_request != 0
            ? options->max_request
            : ackerman_largest_cap(options->geometry, ackerman_depth(n.last, m.last));
    runner->needs_heading = true;
    const bool finished = run_ackerman(runner, n, m);
    if (finished) {
        refusals_warn(&runner->refusals);
    }
    refusals_clear(&runner->refusals);
    return finished;
}

static bool run_interactively(Runner *runner) {
    for (unsigned n, m; prompt_for_pair(&n, &m);) {
        if (!run_sweep(runner, (Range){n, n}, (Range){m, m})) {
            return false;
        }
    }
    return true;
}

ExitStatus run_all(const Options *options) {
    Runner runner = {.options = options};
    bool ok = output_open(&runner.csv, options->csv_path) &&
              output_open(&runner.table, runner.csv.stream == stdout ? NULL : "-") &&
              (options->interactive ? run_interactively(&runner)
                                    : run_sweep(&runner, options->n, options->m));
    ok = output_close(&runner.csv) && ok;
    ok = output_close(&runner.table) && ok;
    return ok ? STATUS_OK : STATUS_FAILED;
}
