/* The notice that a call will take more than a minute. It is given once, as soon as that shows. */
#ifndef HARNESS_MEASURE_FORECAST_H
#define HARNESS_MEASURE_FORECAST_H

#include "harness/measure/job.h"

/* Starts the minute, and allows a notice. */
void forecast_start(void);

/* From within a job, which has this much left to do. */
void forecast_job(const Job *job, double seconds_left);

/* From a job that is done, for those still to come on the same engine. */
void forecast_rest(const Job *done, const Measures *measures, const Job *rest, size_t count);

#endif
