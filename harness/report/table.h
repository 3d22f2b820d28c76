/* Results as a table for people, in 80 columns. */
#ifndef HARNESS_REPORT_TABLE_H
#define HARNESS_REPORT_TABLE_H

#include "harness/report/settings.h"

#include <stdio.h>

/* The settings and the column titles. */
void table_header(FILE *out, const Settings *settings);
void table_row(FILE *out, const Settings *settings, const Job *job, const Measures *measures);

#endif
