/* Engines timed side by side on the same requests. */
#ifndef BENCH_RACE_H
#define BENCH_RACE_H

#include "bench/bench.h"
#include "harness/measure/worker.h"

typedef struct Race {
    const Engine *engines[MAX_ENGINES];
    size_t count;
    Task task;
    Samples ns[MAX_ENGINES]; /* each engine's ns a pair, in the last race_run */
} Race;

/* Adds the engine `floor`, and every engine that the benchmark includes. False if one is missing,
 * which it reports. */
bool race_start(Race *race, Task task);

/* Takes an engine out of the race, unless --only was given. */
void race_excuse(Race *race, const char *name);

/* The index of an engine; `count` if it is not in the race. */
size_t race_place(const Race *race, const char *name);

/* Times the job on each engine. False if it could not, having said why. */
bool race_run(Race *race, Job job, const char *name, unsigned rounds);

/* The last times of an engine, which must be in the race. */
Samples race_samples(const Race *race, const char *name);

/* The last times of the production malloc with the lowest median. */
Samples race_best_peer(const Race *race);

/* Records the last run, with each engine's ratio to `baseline`. */
void race_report(const Race *race, const char *name, Samples baseline);

#endif
