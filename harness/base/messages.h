/* Notices and errors, on standard error. */
#ifndef HARNESS_BASE_MESSAGES_H
#define HARNESS_BASE_MESSAGES_H

#include <stdint.h>

/* Prints `memtest: ...` as one line, whatever the user's text in it holds. */
__attribute__((format(printf, 1, 2))) void message(const char *format, ...);

/* Prints `FILE:LINE: ...` in the same way, as compilers do and editors can follow. */
void message_at(const char *file, uint64_t line, const char *kind, const char *text);

/* Replaces control characters, so that the user's text cannot break a line or steer a terminal. */
void make_printable(char *text);

#endif
