/* --placements: where each block was put, as CSV. */
#ifndef HARNESS_PLACEMENTS_H
#define HARNESS_PLACEMENTS_H

#include "harness/job.h"
#include "harness/output.h"

/* False if it was interrupted, or failed and said why. */
bool write_placements(const Job *job, Output *output);

#endif
