/* Takes what a submission prints. The watch keeps the end of it. That takes no system call, so a
 * submission that prints a lot stays fast. */
#ifndef GRADER_NATIVE_HOST_CAPTURE_H
#define GRADER_NATIVE_HOST_CAPTURE_H

#include <stdbool.h>
#include <stdio.h>

/* Returns whether it has shown the text, which then need not be kept. */
typedef bool Relay(const char *text, size_t size);

/* A stream to put in place of stdout and stderr. `relay` may be NULL. */
FILE *capture_open(Relay *relay);

/* Does so for the rest of this process, and drops what is written straight to the descriptors. C++
 * streams follow, since their library is loaded later, with the submission. */
void capture_all(void);

#endif
