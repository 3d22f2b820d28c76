/* What memtest leaves for running.py, which explains it to the student: a note in the watch, and
 * the requests as a script for the probe. */
#ifndef GRADER_YOURS_ACCOUNT_H
#define GRADER_YOURS_ACCOUNT_H

/* Saves the requests that this arena has had so far. */
void account_for_requests(void);

/* Saves the requests, and writes to the watch at which call the run failed. */
void account_for_failure(void);

/* The same for a crash at `address`, an exit or a hang. Writes out the finished output too. */
void account_for_fault(const void *address);

#endif
