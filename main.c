/* memtest: drives a buddy allocator with a workload, verifies every byte, and times it.
 *
 * The steps are the assignment's: parse the options, plan the runs, run each, report it, and clean
 * up. Start at main, at the end of this file. */
#include "BuddyAllocator.h"
#include "harness/base/output.h"
#include "harness/base/signals.h"
#include "harness/base/stack.h"
#include "harness/cli/help.h"
#include "harness/cli/lineup.h"
#include "harness/cli/plan.h"
#include "harness/cli/prompt.h"
#include "harness/exercise/quiz.h"
#include "harness/measure/sizing.h"
#include "harness/measure/timing.h"
#include "harness/measure/worker.h"
#include "harness/record/record.h"
#include "harness/report/report.h"

/* All that one call of memtest holds. */
typedef struct Call {
    Options options;
    Traces traces;
    Report report;
} Call;

/* Checks all that can be checked before anything runs. */
static ExitStatus set_up(Call *call) {
    const Options *const options = &call->options;
    ExitStatus status = settle_lineup(&call->options);
    if (status == STATUS_OK) {
        status = traces_load(&call->traces, options);
    }
    if (status == STATUS_OK) {
        status = report_open(&call->report, options->csv_path, options->placements_path,
                             options->page_path);
    }
    return status;
}

/* Creates the allocator, verifies the job on it, times it, and destroys it. */
static bool run(Call *call, Job *job, Measures *measures) {
    if (job->engine->has_arena && call->options.fit && !fit_job(job)) {
        return false;
    }
    if (job->engine->has_arena && !report_details(&call->report, job, call->options.steps)) {
        return false;
    }
    return job->engine->preload.library == NULL ? measure_job(job, measures)
                                                : worker_run(TASK_MEASURE, job, 1, measures);
}

/* Makes a row for each engine and workload, and for each n and m of the grid. */
static bool plan_run_and_report(Call *call, Grid grid) {
    Plan plan;
    bool ok = plan_make(&plan, &call->options, &call->traces, grid);
    report_begin(&call->report, plan.settings);
    for (size_t index = 0; ok && index < plan.count; index++) {
        plan_notice_if_long(&plan, &plan.jobs[index]);
        Job job = plan.jobs[index];
        Measures measures;
        ok = run(call, &job, &measures) && report_row(&call->report, &job, &measures);
    }
    if (ok) {
        refusals_warn(&call->report.refusals);
        refusals_advise(&call->report.refusals, plan.jobs, plan.count);
    }
    plan_free(&plan);
    return ok;
}

static bool ask_again_and_again(Call *call) {
    for (Grid grid; prompt_for_pair(call->options.sweep, &grid);) {
        if (!plan_run_and_report(call, grid)) {
            return false;
        }
    }
    return true;
}

/* Every way out leads here, a signal too: its handler only stops the run, which destroys its
 * allocator as it returns. */
static ExitStatus clean_up(Call *call, ExitStatus status) {
    traces_free(&call->traces);
    const bool is_written = report_close(&call->report);
    signals_resend();
    return status == STATUS_OK && !is_written ? STATUS_FAILED : status;
}

int main(int argc, char **argv) {
    if (!guard_stack()) {
        return STATUS_FAILED;
    }
    if (is_worker(argv[0])) {
        return (int)worker_main((const Engine *[]){NULL});
    }
    hold_closed_streams();
    static Call call; /* too large for a small stack */
    const Options *const options = &call.options;
    if (!options_parse(&call.options, argc, argv)) {
        return STATUS_USAGE;
    }
    switch (options->action) {
    case ACTION_HELP:
        return (int)print_help();
    case ACTION_VERSION:
        return (int)print_version(BUDDY_VERSION);
    case ACTION_EXERCISE:
        return (int)work_exercise(&options->exercise, options->typed_sizes,
                                  options->placements_path, options->page_path);
    case ACTION_QUIZ:
        return (int)print_quiz(options->seed, options->page_path);
    case ACTION_RECORD:
        return record_command(options->record_path, options->command);
    case ACTION_RUN:
        break;
    }
    signals_catch();
    ExitStatus status = set_up(&call);
    if (status == STATUS_OK) {
        const bool ok = options->interactive ? ask_again_and_again(&call)
                                             : plan_run_and_report(&call, options_grid(options));
        status = ok ? STATUS_OK : STATUS_FAILED;
    }
    return (int)clean_up(&call, status);
}
