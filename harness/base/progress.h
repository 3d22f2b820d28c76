/* The progress line. It shows only on a terminal, and only once a run has taken a while. */
#ifndef HARNESS_BASE_PROGRESS_H
#define HARNESS_BASE_PROGRESS_H

#include <stdint.h>

void progress_start(const char *engine, const char *workload);
void progress_update(const char *phase, uint64_t requests);
void progress_clear(void);

#endif
