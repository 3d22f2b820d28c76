/* --steps: each operation, what it split or merged, a map of the arena and the free lists. */
#ifndef HARNESS_REPORT_STEPS_H
#define HARNESS_REPORT_STEPS_H

#include "harness/base/output.h"
#include "harness/measure/job.h"

/* False if it was interrupted, or failed and said why. */
bool show_steps(const Job *job, Output *output);

#endif
