/* --exercise: reads a textbook's exercise, and prints its worked answers. */
#ifndef HARNESS_EXERCISE_WORK_H
#define HARNESS_EXERCISE_WORK_H

#include "harness/base/numbers.h"
#include "harness/base/status.h"

/* The options that only an exercise takes, as they were typed. Each is NULL if it was not given. */
typedef struct ExerciseCall {
    const char *path;
    const char *header, *base;
    const char *tie;
    const char *trees; /* the steps after which to print the tree */
} ExerciseCall;

ExitStatus work_exercise(const ExerciseCall *call, TypedSizes sizes, const char *placements_path,
                         const char *page_path);

#endif
