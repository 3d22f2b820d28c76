/* memtest: drives a buddy allocator with a workload, verifies every byte, and times it. */
#include "harness/help.h"
#include "harness/options.h"
#include "harness/record.h"
#include "harness/runner.h"
#include "harness/signals.h"
#include "harness/worker.h"

int main(int argc, char **argv) {
    if (is_worker(argv[0])) {
        return (int)worker_main(NULL);
    }
    Options options;
    if (!options_parse(&options, argc, argv)) {
        return STATUS_USAGE;
    }
    if (options.action == ACTION_HELP) {
        return (int)print_help();
    }
    if (options.action == ACTION_VERSION) {
        return (int)print_version();
    }
    if (options.action == ACTION_RECORD) {
        return record_command(options.record_path, options.command);
    }
    signals_catch();
    const ExitStatus status = run_all(&options);
    signals_resend(); /* only now: the arena is released and the finished rows are written */
    return (int)status;
}
