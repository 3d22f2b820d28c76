#include "harness/measure/job.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "workloads/trace.h"

#include <stdio.h>

uint64_t job_allocations(const Job *job) {
    const Workload *const workload = job->workload;
    return workload->allocation_count == NULL ? 0 : workload->allocation_count(&job->params);
}

double job_fit_ratio(const Job *job, const Tally *tally) {
    const size_t bytes = job->geometry.memory_size + tally->metadata_bytes;
    return tally->peak_requested_bytes == 0 ? 0
                                            : (double)bytes / (double)tally->peak_requested_bytes;
}

JobLabel job_label(const Job *job) {
    JobLabel label;
    if (job->workload->sweep != NULL) {
        snprintf(label.text, sizeof label.text, "%s(%u,%u)", job->workload->sweep->symbol,
                 job->params.n, job->params.m);
    } else {
        snprintf(label.text, sizeof label.text, "%s", job->workload->name);
        make_printable(label.text);
    }
    return label;
}

Name job_block_name(const Job *job, uint64_t id) {
    return name_of(job->params.trace != NULL ? &job->params.trace->names : NULL, id);
}

JobLabel job_scale_option(const Job *job) {
    JobLabel option;
    snprintf(option.text, sizeof option.text, " --scale %s",
             size_exact(job->params.scale.memory_size).text);
    return option;
}

JobLabel job_pinning_options(const Job *job) {
    JobLabel options = {""};
    if (job->workload->sweep != NULL) {
        snprintf(options.text, sizeof options.text, " --max-request %s",
                 size_exact(job->params.max_request).text);
    }
    return job->workload->scales ? job_scale_option(job) : options;
}
