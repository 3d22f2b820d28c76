/* Reading an exercise. Each sentence must fit the patterns, word for word. One that does not is an
 * error if it has a size, a name, or a known verb or rule. Otherwise it is left out with a note. */
#ifndef HARNESS_EXERCISE_READER_H
#define HARNESS_EXERCISE_READER_H

#include "harness/exercise/exercise.h"

#include <stdio.h>

/* Adds to what the options have given. Returns false after printing each wrong sentence. */
bool read_exercise(FILE *stream, Exercise *exercise);

#endif
