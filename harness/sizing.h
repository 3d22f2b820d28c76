/* Finding a memory size that serves a job's requests, by trying them. */
#ifndef HARNESS_SIZING_H
#define HARNESS_SIZING_H

#include "harness/job.h"

/* Doubles the job's memory size until no request is refused, and gives that pass's tally.
 * False if it was interrupted, or if the system has no arena that large. */
bool grow_until_served(Job *job, Tally *tally);

#endif
