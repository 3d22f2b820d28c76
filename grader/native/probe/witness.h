/* Knows whose each byte is, and notes the lines of a submission that touch what is not theirs. */
#ifndef GRADER_NATIVE_PROBE_WITNESS_H
#define GRADER_NATIVE_PROBE_WITNESS_H

#include "grader/native/host/checker.h"

/* After the submission is loaded. In step `looked_at`, every read is noted. */
void witness_start(size_t looked_at);

/* The program has filled this block. */
void witness_handing_out(const Block *block);

#endif
