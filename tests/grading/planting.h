/* Submissions for the tests: the two samples, with a piece of their text replaced. */
#ifndef TESTS_GRADING_PLANTING_H
#define TESTS_GRADING_PLANTING_H

#include "tests/support/shell.h"

#define GRADE "\"$ROOT/tests/grade\" "
#define MAKE "make -sC \"$ROOT\" "
#define SAMPLES "\"$ROOT/grader/samples\""

typedef enum Language { IN_C, IN_CPP, LANGUAGES } Language;

typedef struct Edit {
    const char *right, *wrong;
} Edit;

typedef struct Mistake {
    const char *name; /* of its folder */
    const char *lost; /* the item that it must lose */
    const char *kept; /* one that it must keep */
    const char *says; /* in the report, if both languages show the same symptom */
    Edit edits[LANGUAGES];
} Mistake;

extern const Mistake mistakes[];
extern const int mistake_count;

/* "c" or "cpp": the sample's folder, and the suffix of its source. */
extern const char *const suffixes[LANGUAGES];

/* What the sample does with a request that it has no room for, and the function that does it. */
extern const char *const refusals[LANGUAGES];
extern const char *const alloc_names[LANGUAGES];

void copy_sample(const char *folder, Language language);

/* The sample, changed so that it counts as a student's own. */
void copy_solution(const char *folder, Language language);

/* The project's top files, the grader and the report. */
void copy_project(const char *folder);

/* Copies the sample into `folder` and edits it. Returns the line of the edit. */
int plant(const char *folder, Language language, Edit edit);

/* As printf, into a text that lasts until the next call. */
__attribute__((format(printf, 1, 2))) const char *text_of(const char *format, ...);

/* With each run of spaces and line ends as one space. */
const char *unwrapped(const char *text);

/* The cell of a grades CSV in the student's row. */
const char *cell_of(const char *csv, const char *student, const char *column);

#endif
