/* Letting the Python side read a submission's memory between two calls. It is diagnose/inside/ that
 * makes sense of it. */
#ifndef GRADER_NATIVE_HOST_INSPECTION_H
#define GRADER_NATIVE_HOST_INSPECTION_H

#include "grader/native/host/protocol.h"

/* False if the environment names nobody who wants to look. */
bool inspection_open(void);

/* Sends the pause with the guest's part filled in, and each span that is then asked for. Returns
 * what was made of them. */
const Listing *inspect(Pause pause);

#endif
