#include "harness/cli/runner.h"

#include "Ackerman.h"
#include "harness/cli/lineup.h"
#include "harness/cli/prompt.h"
#include "harness/cli/traces.h"
#include "harness/measure/sizing.h"
#include "harness/measure/timing.h"
#include "harness/measure/worker.h"
#include "harness/report/refusals.h"
#include "harness/report/report.h"

typedef struct Runner {
    const Options *options;
    Traces traces;
    Report report;
    Refusals refusals;
} Runner;

static bool run_job(Runner *runner, Job job) {
    Measures measures;
    return (!runner->options->fit || !job.engine->has_arena || fit_job(&job)) &&
           report_details(&runner->report, &job) &&
           (job.engine->preload.library == NULL ? measure_job(&job, &measures)
                                                : worker_run(TASK_MEASURE, &job, &measures)) &&
           report_row(&runner->report, &job, &measures) &&
           refusals_add(&runner->refusals, &job, &measures.tally);
}

/* Engines are the innermost loop, so that rows to be compared are measured close together. */
static bool run_on_engines(Runner *runner, const Workload *workload, WorkloadParams params) {
    const Options *const options = runner->options;
    Job job = {.workload = workload,
               .params = params,
               .repeat = options->repeat,
               .latency = options->latency};
    bool ok = true;
    for (size_t index = 0; ok && index < options->engine_count; index++) {
        job.engine = options->engines[index];
        job.geometry = geometry_for(job.engine, options->geometry);
        ok = run_job(runner, job);
    }
    return ok;
}

static bool run_ackerman(Runner *runner, WorkloadParams params, Range n, Range m) {
    params.max_request = runner->report.ackerman_cap;
    for (params.n = n.first; params.n <= n.last; params.n++) {
        for (params.m = m.first; params.m <= m.last; params.m++) {
            if (!run_on_engines(runner, &ackerman_workload, params)) {
                return false;
            }
        }
    }
    return true;
}

/* 0 if that workload does not run. */
static size_t ackerman_cap(const Options *options, Geometry scale, uint64_t depth) {
    if (!options_have_workload(options, &ackerman_workload)) {
        return 0;
    }
    return options->max_request != 0 ? options->max_request : ackerman_largest_cap(scale, depth);
}

static bool run_workloads(Runner *runner, Range n, Range m) {
    const Options *const options = runner->options;
    const WorkloadParams params = {.max_request = options->max_request,
                                   .seed = options->seed,
                                   .scale = {options->geometry.block_size, options->scale}};
    runner->report.ackerman_cap =
        ackerman_cap(options, params.scale, ackerman_depth(n.last, m.last));
    runner->report.needs_heading = true;
    bool ok = true;
    for (size_t index = 0; ok && index < options->workload_count; index++) {
        const Workload *const workload = options->workloads[index];
        ok = workload == &ackerman_workload ? run_ackerman(runner, params, n, m)
                                            : run_on_engines(runner, workload, params);
    }
    for (size_t index = 0; ok && index < runner->traces.count; index++) {
        ok = run_on_engines(runner, &runner->traces.workloads[index],
                            (WorkloadParams){.trace = &runner->traces.traces[index]});
    }
    if (ok) {
        refusals_warn(&runner->refusals);
    }
    refusals_clear(&runner->refusals);
    return ok;
}

static bool run_interactively(Runner *runner) {
    for (unsigned n, m; prompt_for_pair(&n, &m);) {
        if (!run_workloads(runner, (Range){n, n}, (Range){m, m})) {
            return false;
        }
    }
    return true;
}

ExitStatus run_all(Options *options) {
    Runner runner = {.options = options};
    ExitStatus status = settle_lineup(options);
    status = status != STATUS_OK ? status : traces_load(&runner.traces, options);
    status = status != STATUS_OK ? status : report_open(&runner.report, options);
    if (status == STATUS_OK &&
        !(options->interactive ? run_interactively(&runner)
                               : run_workloads(&runner, options->n, options->m))) {
        status = STATUS_FAILED;
    }
    traces_free(&runner.traces);
    return report_close(&runner.report) || status != STATUS_OK ? status : STATUS_FAILED;
}
