/* Turns a teacher's own Check suite, given with --tests, into rubric items. Without --tests there
 * are no such items. */
#ifndef GRADER_RUBRIC_TEACHER_H
#define GRADER_RUBRIC_TEACHER_H

#include <check.h>
#include <stdbool.h>

/* Prints a line for each test: the word `teacher`, the name of its test case, and the test's
 * name. */
void list_teachers_items(void);

/* Returns a suite with only the test case or the test called `name`, or NULL if there is none. */
Suite *teachers_item(const char *name);

/* In main.c: the first and the last thing that each test's process does. */
void begin_test(void);
void end_test(void);

#endif
