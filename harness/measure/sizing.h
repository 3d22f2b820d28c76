/* Finding a memory size that serves a job's requests, by trying them. */
#ifndef HARNESS_MEASURE_SIZING_H
#define HARNESS_MEASURE_SIZING_H

#include "harness/measure/job.h"

/* Sets the memory size as the job's engine rounds it. False, with no change, if it cannot be used.
 */
bool set_memory_size(Job *job, size_t size);

/* Doubles the job's memory size until no request is refused, and gives that pass's tally.
 * False if it was interrupted, or if the system has no arena that large. */
bool grow_until_served(Job *job, Tally *tally);

/* Sets the job's memory size to the smallest, within 1%, that refuses no request. False if it was
 * interrupted, or if there is none, which it reports. */
bool fit_job(Job *job);

#endif
