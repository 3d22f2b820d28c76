/* Results as a table for people, in 80 columns. */
#ifndef HARNESS_REPORT_TABLE_H
#define HARNESS_REPORT_TABLE_H

#include "harness/cli/options.h"
#include "harness/measure/job.h"

#include <stdio.h>

/* The settings and the column titles. `ackerman_cap` is 0 if that workload does not run. */
void table_header(FILE *out, const Options *options, size_t ackerman_cap);
void table_row(FILE *out, const Options *options, const Job *job, const Measures *measures);

#endif
