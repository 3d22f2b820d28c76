#include "grader/yours/account.h"

#include "grader/host/guest.h"
#include "grader/yours/position.h"
#include "grader/yours/tap.h"
#include "harness/base/numbers.h"
#include "harness/base/progress.h"

#include <inttypes.h>
#include <stdio.h>

enum { REMARK_BYTES = 128 };

static JobLabel workload_options(const Job *job) {
    JobLabel options = {""};
    const WorkloadParams *const params = &job->params;
    if (job->workload->sweep != NULL) {
        snprintf(options.text, sizeof options.text, "-w %s -n %u -m %u --seed %" PRIu64,
                 job->workload->name, params->n, params->m, params->seed);
    } else if (params->trace == NULL) {
        snprintf(options.text, sizeof options.text, "-w %s --seed %" PRIu64 "%s%s",
                 job->workload->name, params->seed,
                 params->max_request != 0 ? " --max-request " : "",
                 params->max_request != 0 ? size_exact(params->max_request).text : "");
    }
    return options;
}

static void write_note(const char *remark) {
    const Job *const job = position.job;
    snprintf(watch->note, NOTE_BYTES, "in %s, %s\n%s\n-b %s -s %s %s%s\n%s", job_label(job).text,
             position_label().text, remark, size_exact(job->geometry.block_size).text,
             size_exact(job->geometry.memory_size).text, workload_options(job).text,
             job_pinning_options(job).text, job->params.trace != NULL ? job->workload->name : "");
}

void account_for_position(void) {
    write_note("");
    tap_show_last();
}

void account_for_fault(const void *address) {
    char remark[REMARK_BYTES] = "";
    const Region *const arena = arena_near(address);
    tap_leave();
    if (arena != NULL) {
        snprintf(remark, sizeof remark, "It touched offset %td of an arena of %zu bytes.",
                 (const unsigned char *)address - arena->start, arena->size);
    } else if (!guard_in_call()) {
        snprintf(remark, sizeof remark, "It happened when the block that it returned was used.");
    }
    if (guard_in_call() || guest.library != NULL) {
        write_note(remark);
    }
    fflush(NULL);
    progress_clear();
    tap_show_last();
}
