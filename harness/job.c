#include "harness/job.h"

#include "Ackerman.h"
#include "harness/messages.h"
#include "harness/numbers.h"

#include <stdio.h>
#include <stdlib.h>

bool job_is_ackerman(const Job *job) {
    return job->workload == &ackerman_workload;
}

JobLabel job_label(const Job *job) {
    JobLabel label;
    if (job_is_ackerman(job)) {
        snprintf(label.text, sizeof label.text, "A(%u,%u)", job->params.n, job->params.m);
    } else {
        snprintf(label.text, sizeof label.text, "%s", job->workload->name);
        make_printable(label.text);
    }
    return label;
}

bool instance_open(Instance *instance, const Job *job, size_t slot_size) {
    *instance = (Instance){job->engine, NULL, NULL, job->workload->slot_count(&job->params)};
    instance->slots = calloc(instance->slot_count, slot_size);
    instance->state = instance->slots == NULL ? NULL : job->engine->create(job->geometry);
    if (instance->state == NULL) {
        free(instance->slots);
    }
    return instance->state != NULL;
}

void instance_close(Instance *instance) {
    instance->engine->destroy(instance->state);
    free(instance->slots);
}

void report_no_arena(const Job *job) {
    message("%s: the system has no memory for an arena of %s; lower -s", job->engine->name,
            size_rough(job->geometry.memory_size).text);
}
