/* The files of -t, all loaded and checked before anything runs. */
#ifndef HARNESS_CLI_TRACES_H
#define HARNESS_CLI_TRACES_H

#include "harness/base/status.h"
#include "harness/cli/options.h"
#include "workloads/trace.h"

typedef struct Traces {
    Trace traces[MAX_TRACES];
    Workload workloads[MAX_TRACES];
    size_t count;
} Traces;

/* Says why if it fails. Traces are freed whether or not they all loaded. */
ExitStatus traces_load(Traces *traces, const Options *options);
void traces_free(Traces *traces);

#endif
