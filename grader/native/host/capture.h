/* Captures what a submission prints, and keeps the last TEXT_BYTES of it in the watch. This needs
 * no system call, so a submission that prints a lot stays fast. */
#ifndef GRADER_NATIVE_HOST_CAPTURE_H
#define GRADER_NATIVE_HOST_CAPTURE_H

#include <stdbool.h>
#include <stdio.h>

/* A Relay may show the text to the user. It returns true if it did, and the text is then not
 * kept. */
typedef bool Relay(const char *text, size_t size);

/* A stream to put in place of stdout and stderr. `relay` may be NULL. */
FILE *capture_open(Relay *relay);

/* Captures stdout and stderr for the rest of this process, and discards direct writes to file
 * descriptors 1 and 2. cout and cerr are captured too, since the C++ library is loaded
 * afterwards. */
void capture_all(void);

#endif
