/* Runs a job in a child process whose malloc is the engine's library, if it has one. That is the
 * only way to have jemalloc, whose static thread-local data dlopen cannot place. The child is this
 * same program, so every engine is called by the same code. */
#ifndef HARNESS_MEASURE_WORKER_H
#define HARNESS_MEASURE_WORKER_H

#include "harness/base/status.h"
#include "harness/measure/job.h"

#include <limits.h>

typedef enum Task {
    TASK_PROBE,  /* only check that the library took effect */
    TASK_TIME,   /* time_job */
    TASK_MEASURE /* measure_job */
} Task;

/* Runs the jobs in turn, each in a new process. They must all have the same trace, or none. False
 * if it was interrupted, or failed. All but a probe say why. */
bool worker_run(Task task, const Job *jobs, size_t count, Measures *measures);

/* Finds the value for LD_PRELOAD: the path of our own library, or the file name that another
 * library has on this system. Linux only. */
void find_preload(char path[PATH_MAX], const Preload *preload);

/* Whether the engine needs no library, or its library can be preloaded. If not, it says why,
 * in a message that starts with `prefix`. */
bool engine_is_available(const Engine *engine, const char *prefix);

/* A program that starts workers must call worker_main at the start of main if is_worker(argv[0]).
 * `extra` lists its engines that are not in engine_list, and ends with NULL. Those are timed, but
 * never verified. */
bool is_worker(const char *program_name);
ExitStatus worker_main(const Engine *const *extra);

#endif
