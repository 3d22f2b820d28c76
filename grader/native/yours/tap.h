/* Takes what the student's code prints to standard error, away from the table and the CSV. */
#ifndef GRADER_YOURS_TAP_H
#define GRADER_YOURS_TAP_H

#include <stdbool.h>
#include <stdio.h>

typedef struct Tap {
    FILE *stream;
    FILE *out, *err; /* memtest's own */
} Tap;

extern Tap tap;

bool tap_open(void);

/* These go around each call of the student's code. C++ streams follow, since their library is
 * loaded in such a call. */
static inline void tap_enter(void) {
    stdout = stderr = tap.stream;
}

static inline void tap_leave(void) {
    stdout = tap.out;
    stderr = tap.err;
}

/* Prints the last lines, if they were left out. */
void tap_show_last(void);

#endif
