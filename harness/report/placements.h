/* --placements: where each block was put, as CSV. */
#ifndef HARNESS_REPORT_PLACEMENTS_H
#define HARNESS_REPORT_PLACEMENTS_H

#include "harness/base/output.h"
#include "harness/measure/job.h"

/* False if it was interrupted, or failed and said why. */
bool write_placements(const Job *job, Output *output);

#endif
