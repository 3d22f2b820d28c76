#include "harness/measure/measure.h"

#include "harness/base/messages.h"
#include "harness/measure/instance.h"
#include "harness/measure/pass.h"
#include "harness/measure/timing.h"

bool measure_job(const Job *job, Measures *measures) {
    progress_start(job->engine->name, job_label(job).text);
    const PassOutcome outcome = run_pass(job, PASS_VERIFY, &measures->tally);
    if (outcome == PASS_NO_ARENA) {
        report_no_arena(job);
    }
    const bool finished = outcome == PASS_DONE && time_job(job, &measures->timing);
    progress_clear();
    return finished;
}
