/* What the reports must know of a call as a whole. The rest comes with each row's job. */
#ifndef HARNESS_REPORT_SETTINGS_H
#define HARNESS_REPORT_SETTINGS_H

#include "harness/measure/job.h"

typedef struct Settings {
    Geometry geometry;
    bool fitted;
    uint64_t seed;
    size_t scale;
    size_t max_request; /* as given, or 0 */
    const Sweep *sweep; /* NULL unless a workload with a Sweep runs */
    size_t sweep_cap;   /* that workload's max_request */
    bool sweep_fits;    /* whether it should fit in each engine's arena */
    size_t longest_engine_name, longest_trace_name;
} Settings;

#endif
