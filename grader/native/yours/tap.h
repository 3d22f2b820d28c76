/* Passes what the student's code prints on to standard error, away from the table and the CSV. */
#ifndef GRADER_NATIVE_YOURS_TAP_H
#define GRADER_NATIVE_YOURS_TAP_H

#include <stdbool.h>
#include <stdio.h>

typedef struct Tap {
    FILE *stream;
    FILE *out, *err; /* memtest's own */
} Tap;

extern Tap tap;

bool tap_open(void);

/* Call these before and after each call of the student's code. C++ streams are redirected too,
 * since the C++ library is loaded during such a call. */
static inline void tap_enter(void) {
    stdout = stderr = tap.stream;
}

static inline void tap_leave(void) {
    stdout = tap.out;
    stderr = tap.err;
}

/* Ends the last line that was passed on, if the student did not. */
void tap_end_line(void);

#endif
