/* --html with an exercise or a quiz. The page gets the steps, and works them by itself. */
#ifndef HARNESS_EXERCISE_HTML_H
#define HARNESS_EXERCISE_HTML_H

#include "harness/base/output.h"
#include "harness/exercise/exercise.h"

/* Call after settle_exercise. Does nothing if the output is not open. */
void write_exercise_page(const Exercise *exercise, const char *title, bool is_quiz, Output *output);

#endif
