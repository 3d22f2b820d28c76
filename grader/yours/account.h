/* What memtest leaves in the watch for running.py, which explains it to the student. */
#ifndef GRADER_YOURS_ACCOUNT_H
#define GRADER_YOURS_ACCOUNT_H

/* What was seen at any time in the run. running.py has these too. */
typedef enum Sign {
    SIGN_CREATED = 1,
    SIGN_TOOK_ARENA = 2,
    SIGN_ASKED = 4,
    SIGN_SERVED = 8,
    SIGN_KEPT_ARENA = 16
} Sign;

/* Writes three lines to the note: where the run stands, a remark, and the options that repeat the
 * job. A trace's name takes the rest, since it can hold anything. */
void account_for_position(void);

/* The same for a crash at `address`, an exit or a hang. Writes out the finished output too. */
void account_for_fault(const void *address);

#endif
