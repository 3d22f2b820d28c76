/* Results as CSV. docs/command.md describes the columns. */
#ifndef HARNESS_REPORT_CSV_H
#define HARNESS_REPORT_CSV_H

#include "harness/measure/job.h"

#include <stdio.h>

void csv_header(FILE *out);
void csv_row(FILE *out, const Job *job, const Measures *measures);

#endif
