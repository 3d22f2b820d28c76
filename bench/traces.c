/* The real programs' requests, recorded and replayed. */
#include "bench/commands.h"
#include "harness/base/messages.h"
#include "harness/measure/pass.h"
#include "harness/measure/sizing.h"
#include "workloads/trace.h"

static bool record_trace(const Program *program, Trace *trace) {
    static const volatile sig_atomic_t never;
    prepare(program->command, GLIBC);
    FILE *const stream =
        popen("./memtest --record /dev/fd/3 -- sh -c \"$COMMAND\" 3>&1 >/dev/null 2>&1", "r");
    TraceRemark remark;
    const bool ok = stream != NULL && trace_read(trace, stream, &never, &remark);
    if (stream == NULL || pclose(stream) != 0 || !ok) {
        message("cannot record %s", program->name);
        return false;
    }
    return true;
}

bool bench_traces(FILE *csv) {
    printf("\n%-20s %10s %14s %12s %12s\n", "--fit -b 16", "requests", "requested MiB", "fit MiB",
           "fit_ratio");
    bool ok = true;
    for (const Program *program = programs; ok && program != programs + PROGRAMS; program++) {
        Trace trace = {0};
        Tally tally;
        const Workload replay = trace_workload(program->name);
        Job job = {
            engine_named("buddy"), {16, FULL_ARENA}, &replay, {.trace = &trace}, 1, false, false};
        ok = record_trace(program, &trace) && fit_job(&job) &&
             run_pass(&job, PASS_VERIFY, &tally) == PASS_DONE;
        if (ok) {
            const double mib = (double)job.geometry.memory_size / (1 << 20);
            const double ratio = job_fit_ratio(&job, &tally);
            printf("  %-18s %10.0f %14.1f %12.1f %12.2f\n", program->name,
                   (double)tally.allocations, (double)tally.peak_requested_bytes / (1 << 20), mib,
                   ratio);
            record(csv, (Row){"traces", program->name, "buddy", "MiB", single(mib), ratio});
        }
        trace_free(&trace);
    }
    return ok;
}
