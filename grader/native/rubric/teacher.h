/* A teacher's own Check suite, from --tests. Without one, it has no items. */
#ifndef GRADER_RUBRIC_TEACHER_H
#define GRADER_RUBRIC_TEACHER_H

#include <check.h>
#include <stdbool.h>

/* Prints a line for each test: `teacher`, the name of its test case, and its own. */
void list_teachers_items(void);

/* The suite with just the test case, or the test, of that name. NULL if there is none. */
Suite *teachers_item(const char *name);

/* In main.c: the first and the last thing that each test's process does. */
void begin_test(void);
void end_test(void);

#endif
