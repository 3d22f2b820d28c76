/* Runs shell commands as a user would, in a scratch folder that lasts for one test. The memtest
 * under test is on the PATH, and $ROOT is the project's folder. */
#ifndef TESTS_SUPPORT_SHELL_H
#define TESTS_SUPPORT_SHELL_H

#include "tests/support/test.h"

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <sys/types.h>

/* The texts last until the test ends. */
typedef struct Run {
    int status; /* -1 if a signal ended it */
    int signal;
    const char *out;
    const char *err;
} Run;

__attribute__((format(printf, 1, 2))) Run sh(const char *format, ...);

/* As sh, and fails the test unless the status is 0. */
__attribute__((format(printf, 1, 2))) Run sh_ok(const char *format, ...);

/* sh in two halves, with a standard input that stays open and silent. */
pid_t sh_start(const char *command);
Run sh_finish(pid_t child);

void write_file(const char *name, const void *bytes, size_t size);
void write_text(const char *name, const char *text);
const char *read_file(const char *name);
/* Fails at once if the child ends before the file has the text. */
void wait_for_text(pid_t child, const char *file, const char *text);

int line_count(const char *text);

/* The cell of a CSV text in the named column; row 0 follows the header. */
const char *cell(const char *csv, int row, const char *column);
double number(const char *csv, int row, const char *column);

void assert_has(const char *text, const char *part);
void assert_lacks(const char *text, const char *part);

/* Fails the test unless the run gave `status`, no results, and one line that holds `cause`. */
void assert_error(Run run, int status, const char *cause);

#endif
