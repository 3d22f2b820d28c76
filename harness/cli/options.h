/* The command line, read and checked. */
#ifndef HARNESS_CLI_OPTIONS_H
#define HARNESS_CLI_OPTIONS_H

#include "harness/base/numbers.h"
#include "harness/exercise/work.h"
#include "harness/measure/job.h"

typedef enum Action {
    ACTION_RUN,
    ACTION_EXERCISE,
    ACTION_QUIZ,
    ACTION_RECORD,
    ACTION_HELP,
    ACTION_VERSION
} Action;

enum { MAX_TRACES = 256 };

typedef struct Options {
    Action action;
    TypedSizes typed_sizes;
    Geometry geometry;    /* of a run: those sizes, parsed and rounded */
    const Sweep *sweep;   /* of the chosen workload that has one, or NULL */
    Range n, m;           /* for that workload */
    size_t scale;         /* the memory size that requests are made for */
    const char *csv_path; /* NULL for none, "-" for standard output */
    const char *placements_path;
    const char *page_path;
    const char *record_path;
    char *const *command; /* to be recorded */
    const Engine *engines[MAX_ENGINES];
    bool named[MAX_ENGINES]; /* by its own name, and not just by `all` */
    size_t engine_count;
    const Workload *workloads[MAX_WORKLOADS];
    size_t workload_count;
    const char *trace_paths[MAX_TRACES];
    size_t trace_count;
    size_t max_request; /* 0 if not given */
    uint64_t seed;
    unsigned repeat;
    bool interactive, latency, fit, steps, quiz;
    ExerciseCall exercise;
} Options;

/* False for a wrong call, which it reports in one line. */
bool options_parse(Options *options, int argc, char **argv);

static inline Grid options_grid(const Options *options) {
    return (Grid){options->n.first, options->n.last, options->m.first, options->m.last};
}

#endif
