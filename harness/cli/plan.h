/* The jobs that a call asks for, in the order in which they run. */
#ifndef HARNESS_CLI_PLAN_H
#define HARNESS_CLI_PLAN_H

#include "harness/cli/options.h"
#include "harness/cli/traces.h"
#include "harness/report/settings.h"

typedef struct Plan {
    Settings settings;
    Job *jobs;
    size_t count, capacity;
    uint64_t start_ns;
    bool is_foreseen;
} Plan;

/* False if out of memory, which it reports. A plan is freed whether or not it was made. */
bool plan_make(Plan *plan, const Options *options, const Traces *traces, Grid grid);
void plan_free(Plan *plan);

/* Call before each job. Says once if very many requests are still to come. */
void plan_notice_if_long(Plan *plan, const Job *next);

#endif
