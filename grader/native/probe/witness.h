/* Knows whose each byte is, and notes the lines of a submission that touch what is not theirs. */
#ifndef GRADER_NATIVE_PROBE_WITNESS_H
#define GRADER_NATIVE_PROBE_WITNESS_H

#include "grader/native/host/checker.h"

/* After the submission is loaded. With `keeps_touches`, it keeps every load and store too. */
void witness_start(bool keeps_touches);

/* Hands those of the step over to the pause, and begins anew. */
void witness_end_step(Pause *pause);

/* The program has filled this block. */
void witness_handing_out(const Block *block);

#endif
