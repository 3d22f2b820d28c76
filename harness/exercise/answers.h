/* The worked answers to an exercise that has been settled. */
#ifndef HARNESS_EXERCISE_ANSWERS_H
#define HARNESS_EXERCISE_ANSWERS_H

#include "harness/exercise/exercise.h"

#include <stdio.h>

/* `placements` gets the CSV, and may be NULL. Out of memory, it prints that and returns false. */
bool print_answers(const Exercise *exercise, FILE *out, FILE *placements);

#endif
