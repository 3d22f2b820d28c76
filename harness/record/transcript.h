/* Turns a program's calls of the malloc family into a .rep trace. */
#ifndef HARNESS_RECORD_TRANSCRIPT_H
#define HARNESS_RECORD_TRANSCRIPT_H

#include "harness/base/output.h"
#include "harness/record/ring.h"
#include "workloads/ids.h"

typedef struct Transcript {
    FILE *body;    /* a temporary file: the header's counts are known only at the end */
    Ids addresses; /* a live block's slot is its id in the trace */
    uint64_t operations;
    bool started; /* the recorder was loaded */
    bool cut;     /* the trace reached MAX_TRACE_OPERATIONS */
    int error;
} Transcript;

/* False, with errno set, if there is no temporary file. */
bool transcript_open(Transcript *transcript);
void transcript_add(Transcript *transcript, Call call);

/* False if it failed and said why. */
bool transcript_write(Transcript *transcript, Output *output);
void transcript_close(Transcript *transcript);

#endif
