/* Asks an opaque engine for blocks that any buddy system has, to explain why it refuses others. */
#ifndef HARNESS_MEASURE_AUDIT_H
#define HARNESS_MEASURE_AUDIT_H

#include "harness/measure/job.h"

typedef enum Finding {
    FINDING_NONE,
    FINDING_SERVES_NOTHING,
    FINDING_NO_SPLIT,    /* a fresh arena serves one tiny request, and not two */
    FINDING_NO_LARGEST,  /* a fresh arena refuses job_largest_request */
    FINDING_LOSES_MEMORY /* it does so only after the job, with every block freed */
} Finding;

Finding audit_job(const Job *job);

#endif
