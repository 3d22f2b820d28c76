#include "harness/cli/runner.h"

#include "harness/cli/lineup.h"
#include "harness/cli/plan.h"
#include "harness/cli/prompt.h"
#include "harness/measure/forecast.h"
#include "harness/measure/sizing.h"
#include "harness/measure/timing.h"
#include "harness/measure/worker.h"
#include "harness/report/placements.h"
#include "harness/report/refusals.h"
#include "harness/report/report.h"
#include "harness/report/steps.h"

typedef struct Runner {
    const Options *options;
    Traces traces;
    Report report;
    Refusals refusals;
} Runner;

/* --steps and --placements, each of which takes a pass of its own. */
static bool show_details(Runner *runner, const Job *job) {
    Report *const report = &runner->report;
    report->needs_heading |= runner->options->steps;
    return (!runner->options->steps || show_steps(job, &report->text)) &&
           (report->placements.stream == NULL || write_placements(job, &report->placements));
}

static bool run_job(Runner *runner, const Plan *plan, size_t index) {
    Job job = plan->jobs[index];
    Measures measures;
    if (job.engine->has_arena &&
        ((runner->options->fit && !fit_job(&job)) || !show_details(runner, &job))) {
        return false;
    }
    const bool measured = job.engine->preload.library == NULL
                              ? measure_job(&job, &measures)
                              : worker_run(TASK_MEASURE, &job, 1, &measures);
    if (!measured || !report_row(&runner->report, &job, &measures)) {
        return false;
    }
    forecast_rest(&job, &measures, plan->jobs + index + 1, plan->count - index - 1);
    return refusals_add(&runner->refusals, &job, &measures);
}

/* The other engines are asked after each verified pass whether their arena came back whole. */
static bool is_sound(const Plan *plan) {
    for (size_t index = plan->count; index-- > 0;) {
        if (plan->jobs[index].engine->is_opaque) {
            return passes_audit(&plan->jobs[index]);
        }
    }
    return true;
}

static bool run_plan(Runner *runner, Grid grid) {
    Plan plan;
    bool ok = plan_make(&plan, runner->options, &runner->traces, grid);
    report_begin(&runner->report, plan.settings);
    forecast_start();
    for (size_t index = 0; ok && index < plan.count; index++) {
        ok = run_job(runner, &plan, index);
    }
    if (ok) {
        refusals_warn(&runner->refusals);
    }
    /* A larger arena is no cure for a faulty allocator. */
    if (ok && (runner->options->fit || is_sound(&plan))) {
        refusals_advise(&runner->refusals);
    }
    refusals_clear(&runner->refusals);
    plan_free(&plan);
    return ok;
}

static bool run_interactively(Runner *runner) {
    for (Grid grid; prompt_for_pair(runner->options->sweep, &grid);) {
        if (!run_plan(runner, grid)) {
            return false;
        }
    }
    return true;
}

ExitStatus run_all(Options *options) {
    Runner runner = {.options = options};
    ExitStatus status = settle_lineup(options);
    status = status != STATUS_OK ? status : traces_load(&runner.traces, options);
    if (status == STATUS_OK) {
        status = report_open(&runner.report, options->csv_path, options->placements_path);
    }
    if (status == STATUS_OK && !(options->interactive ? run_interactively(&runner)
                                                      : run_plan(&runner, options_grid(options)))) {
        status = STATUS_FAILED;
    }
    traces_free(&runner.traces);
    return report_close(&runner.report) || status != STATUS_OK ? status : STATUS_FAILED;
}
