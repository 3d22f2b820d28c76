/* What memtest leaves for running.py, which explains it to the student: a note in the watch, and
 * the requests as a script for the probe. */
#ifndef GRADER_YOURS_ACCOUNT_H
#define GRADER_YOURS_ACCOUNT_H

/* What was seen at any time in the run. running.py has these too. */
typedef enum Sign {
    SIGN_CREATED = 1,
    SIGN_TOOK_ARENA = 2,
    SIGN_ASKED = 4,
    SIGN_SERVED = 8,
    SIGN_KEPT_ARENA = 16,
    SIGN_SUSPECT = 32 /* the script ends in a refusal for which there may have been room */
} Sign;

/* Saves the requests that this arena has had so far. */
void account_for_requests(void);

/* Saves them, and writes two lines to the note: where the run stands, and a remark. */
void account_for_failure(void);

/* The same for a crash at `address`, an exit or a hang. Writes out the finished output too. */
void account_for_fault(const void *address);

#endif
