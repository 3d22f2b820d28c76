/* Lines of a text file, however it was saved: with LF, CRLF or CR; in UTF-8, a code page, UTF-16 or
 * UTF-32; with or without a byte-order mark or a last newline. */
#ifndef WORKLOADS_LINES_H
#define WORKLOADS_LINES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

enum { MAX_LINE_LENGTH = 65536, READ_AHEAD_BYTES = 65536 };

typedef enum LineStatus {
    LINE_READ,
    LINE_NONE_LEFT,
    LINE_TOO_LONG,
    LINE_CUT_CHARACTER, /* the file ends inside a wide character */
    LINE_READ_ERROR     /* see errno */
} LineStatus;

typedef struct Lines {
    /* The current line without its ending. A wide character beyond ASCII becomes '?', or a space if
     * it looks like one. Other bytes are as in the file, so there may be NULs. */
    char text[MAX_LINE_LENGTH];
    size_t length;
    uint64_t number;
    bool starts_as_binary; /* the first part of the file holds a NUL character */

    FILE *stream;
    unsigned width; /* bytes a character */
    bool big_endian;
    bool after_cr;
    size_t next, end;
    unsigned char buffer[READ_AHEAD_BYTES];
} Lines;

void lines_open(Lines *lines, FILE *stream);
LineStatus lines_next(Lines *lines);

#endif
