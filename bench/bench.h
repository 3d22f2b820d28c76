/* The parts of the benchmark, and what they share. docs/performance.md gives the method. */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include "bench/rows.h"
#include "harness/measure/job.h"

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

enum { FULL_ARENA = 256 << 20, BASIC_BLOCK = 128 };

/* How much work the parts do. A brief run only shows that they work: its figures mean nothing. */
typedef struct Effort {
    bool brief;
    unsigned rounds, headline_rounds;
    const Engine *only; /* if not NULL, races are of this engine, glibc and mimalloc alone */
} Effort;

extern Effort effort;

typedef struct Case {
    const char *name;
    const char *workload;
    size_t max_request;
    Geometry geometry; /* BASIC_BLOCK and FULL_ARENA where 0 */
    size_t scale;      /* FULL_ARENA if 0 */
    uint64_t seed;     /* 1 if 0 */
} Case;

/* The assignment's own sizes, in an arena that holds them. */
extern const Case assignment_case;

/* Ackerman runs as A(3,8). */
Job case_job(const Case *test, const Engine *engine);

/* Does nothing, so its time is that of the loop around it. */
extern const Engine floor_engine;

/* A bare free list for each size: the least work that such an allocator can do. */
extern const Engine free_list_engine;

/* `buddy` without its bitmap. */
const Engine *stacks_engine(void);

/* Each returns false if it could not measure, having said why. */
bool bench_speed(void);
bool bench_variations(void);
bool bench_latency(void);
bool bench_fit(void);
bool bench_refusals(void);
bool bench_jobs(void);
bool bench_sweep(void);
bool bench_defaults(void);
bool bench_holes(void);
bool bench_verified(void);
bool bench_profile(void);
bool bench_programs(void);
bool bench_threads(void);
bool bench_habits(void);
bool bench_traces(void);

#endif
