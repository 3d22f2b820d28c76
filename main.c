/* memtest: drives a buddy allocator with a workload, verifies every byte, and times it. */
#include "BuddyAllocator.h"
#include "harness/base/signals.h"
#include "harness/cli/help.h"
#include "harness/cli/options.h"
#include "harness/cli/runner.h"
#include "harness/measure/worker.h"
#include "harness/record/record.h"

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
        return (int)print_version(BUDDY_VERSION);
    }
    if (options.action == ACTION_RECORD) {
        return record_command(options.record_path, options.command);
    }
    signals_catch();
    const ExitStatus status = run_all(&options);
    signals_resend(); /* only now: the arena is released and the finished rows are written */
    return (int)status;
}
