/* The parts of the benchmark, and what they share. docs/performance.md gives the method. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include "harness/measure/job.h"

#include <stdio.h>

enum { ROUNDS = 5, HEADLINE_ROUNDS = 11, FULL_ARENA = 256 << 20, BASIC_BLOCK = 128 };

typedef struct Case {
    const char *name;
    const char *workload;
    size_t max_request;
    Geometry geometry; /* BASIC_BLOCK and FULL_ARENA where 0 */
    size_t scale;      /* FULL_ARENA if 0 */
    uint64_t seed;     /* 1 if 0 */
} Case;

/* Ackerman runs as A(3,8). */
Job case_job(const Case *test, const Engine *engine);

typedef struct Samples {
    double values[HEADLINE_ROUNDS];
    unsigned count;
} Samples;

typedef struct Summary {
    double median, min, max;
} Summary;

void samples_add(Samples *samples, double value);
Summary summarise(Samples samples);
Summary single(double value); /* of a figure that is taken once */

/* A row of the CSV. A ratio of 0 does not apply. */
typedef struct Row {
    const char *part, *name, *engine, *unit;
    Summary summary;
    double ratio;
} Row;

void record_header(FILE *csv);
void record(FILE *csv, Row row);

/* Prints a figure beside its target, says whether that is met, and records it. */
void at_most(FILE *csv, const char *what, double value, double target);
void at_least(FILE *csv, const char *what, double value, double target);

/* Does nothing, so its time is that of the loop around it. */
extern const Engine floor_engine;

/* Each returns false if it could not measure, having said why. */
bool bench_speed(FILE *csv);
bool bench_variations(FILE *csv);
bool bench_latency(FILE *csv);
bool bench_fit(FILE *csv);
bool bench_verified(FILE *csv);
bool bench_profile(FILE *csv);
bool bench_programs(FILE *csv);
bool bench_threads(FILE *csv);
bool bench_traces(FILE *csv);

#endif
