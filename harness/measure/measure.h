#ifndef HARNESS_MEASURE_MEASURE_H
#define HARNESS_MEASURE_MEASURE_H

#include "harness/measure/job.h"

/* Verifies a job and then times it. False if it was interrupted, or failed and said why. */
bool measure_job(const Job *job, Measures *measures);

#endif
