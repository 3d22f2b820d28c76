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

/* What LD_PRELOAD must hold, on Linux: our own library's path, or the name that another's has here.
 */
void find_preload(char path[PATH_MAX], const Preload *preload);

/* Whether the engine needs no library, or its library can be preloaded. If not, it says why,
 * in a message that starts with `prefix`. */
bool engine_is_available(const Engine *engine, const char *prefix);

/* The main function of a program that starts workers must begin with these. `extra` has engines of
 * its own, which are not in the list and are never verified, and then NULL. */
bool is_worker(const char *program_name);
ExitStatus worker_main(const Engine *const *extra);

#endif
