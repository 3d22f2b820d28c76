/* A place that results go to, on which a failed write is an error. */
#ifndef HARNESS_BASE_OUTPUT_H
#define HARNESS_BASE_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

typedef struct Output {
    FILE *stream; /* NULL if this output is not wanted */
    const char *name;
    bool begun;
    bool failed;
} Output;

/* Puts a placeholder in each standard stream that is closed. Otherwise the next file that we open
 * would take its number, and get what is written to that stream. */
void hold_closed_streams(void);

/* Opens `path`, or standard output for "-", or nothing for NULL. A file keeps its old contents
 * until output_begin, so a run that fails before its first result loses nothing. Says why if it
 * fails. */
bool output_open(Output *output, const char *path);

/* Whether `stream` is the regular file that the output `path` names. Either may be NULL. */
bool is_file_at(FILE *stream, const char *path);

/* Call before each write. The first call empties the file and returns true, so that the caller can
 * write a header. */
bool output_begin(Output *output);

/* These return false, and say why once, if any write has failed. */
bool output_flush(Output *output);
bool output_close(Output *output);

/* Writes a user's text as a CSV cell, by RFC 4180. What a spreadsheet would run as a formula gets a
 * ' in front. */
void csv_text(FILE *out, const char *text);

#endif
