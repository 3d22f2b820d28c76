#include "harness/measure.h"

#include "harness/instance.h"
#include "harness/messages.h"
#include "harness/timing.h"
#include "harness/verify.h"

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
