/* Tracks who owns each byte, and notes where a submission touches bytes that are not its own. */
#ifndef GRADER_NATIVE_PROBE_WITNESS_H
#define GRADER_NATIVE_PROBE_WITNESS_H

#include "grader/native/host/checker.h"

void witness_start(bool ends_at_a_stray);

/* Notes a Harm in the watch, if this deed is one. */
void witness_see(Deed deed, const void *start, size_t size, const void *code);

/* Call this once a block has been handed out and filled: its bytes are now the program's. */
void witness_handing_out(const Block *block);

#endif
