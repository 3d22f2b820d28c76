/* Settling what an exercise leaves open: its unit, its names, and what each release frees. */
#ifndef HARNESS_EXERCISE_SETTLE_H
#define HARNESS_EXERCISE_SETTLE_H

#include "harness/exercise/exercise.h"

/* Returns false after printing what is wrong or ambiguous. */
bool settle_exercise(Exercise *exercise);

#endif
