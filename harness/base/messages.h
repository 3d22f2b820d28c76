/* Everything that goes to standard error: notices, errors and the progress line. */
#ifndef HARNESS_BASE_MESSAGES_H
#define HARNESS_BASE_MESSAGES_H

#include <stdint.h>

typedef enum ExitStatus { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 } ExitStatus;

/* Prints `memtest: ...` as one line, whatever the user's text in it holds. */
__attribute__((format(printf, 1, 2))) void message(const char *format, ...);

/* Prints `FILE:LINE: ...` in the same way, as compilers do and editors can follow. */
void message_at(const char *file, uint64_t line, const char *kind, const char *text);

/* Replaces control characters, so that the user's text cannot break a line or steer a terminal. */
void make_printable(char *text);

/* Names the run that the progress line describes. The line shows only on a terminal, and only once
 * the run has taken a while. */
void progress_start(const char *engine, const char *workload);
void progress_update(const char *phase, uint64_t requests);
void progress_clear(void);

#endif
