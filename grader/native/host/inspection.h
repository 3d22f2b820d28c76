/* Lets the Python side read a submission's memory between two calls. The code in diagnose/inside/
 * interprets what it reads. */
#ifndef GRADER_NATIVE_HOST_INSPECTION_H
#define GRADER_NATIVE_HOST_INSPECTION_H

#include "grader/native/host/protocol.h"

/* Opens the pipes named by MEMTEST_QUESTIONS and MEMTEST_ANSWERS. Returns false if it cannot. */
bool inspection_open(void);

/* Adds the submission's addresses to `pause` and sends it to the Python side, then sends each range
 * of memory that Python asks for. Returns the free lists that Python found there. */
const Listing *inspect(Pause pause);

#endif
