/* The command line, read and checked. */
#ifndef HARNESS_OPTIONS_H
#define HARNESS_OPTIONS_H

#include "harness/job.h"
#include "harness/numbers.h"

typedef enum Action { ACTION_RUN, ACTION_HELP, ACTION_VERSION } Action;

typedef struct Options {
    Action action;
    Geometry geometry; /* rounded */
    Range n, m;
    bool interactive;
    const char *csv_path; /* NULL for none, "-" for standard output */
    const Engine *engines[MAX_ENGINES];
    size_t engine_count;
    size_t max_request; /* 0 if not given */
    uint64_t seed;
    unsigned repeat;
    bool latency;
} Options;

/* False for a wrong call, which it reports in one line. */
bool options_parse(Options *options, int argc, char **argv);

/* Whether a sweep of A(n,m) stays within the limits of stack and time. If not, it says why. */
bool options_check_sweep(Range n, Range m);

#endif
