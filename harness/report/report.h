/* Where a run's results go. Each row is sent to its outputs as soon as it is finished. */
#ifndef HARNESS_REPORT_REPORT_H
#define HARNESS_REPORT_REPORT_H

#include "harness/base/output.h"
#include "harness/base/status.h"
#include "harness/cli/options.h"

typedef struct Report {
    const Options *options;
    Output text; /* the table and the steps */
    Output csv, placements;
    bool has_table;
    bool needs_heading;
    size_t ackerman_cap; /* for the heading; 0 if that workload does not run */
} Report;

/* Each of these says why if it fails. A report is closed whether or not it opened. */
ExitStatus report_open(Report *report, const Options *options);
bool report_details(Report *report, const Job *job); /* --steps and --placements */
bool report_row(Report *report, const Job *job, const Measures *measures);
bool report_close(Report *report);

#endif
