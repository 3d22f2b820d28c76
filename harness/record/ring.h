/* The memory that `memtest --record` shares with the recorder in the command's process. What the
 * recorder has put there survives a crash or an _exit, and needs no open file. */
#ifndef HARNESS_RECORD_RING_H
#define HARNESS_RECORD_RING_H

#include <stdatomic.h>
#include <stdint.h>
#include <sys/types.h>

/* The environment variable with the path of that memory. */
#define RING_VARIABLE "MEMTEST_RECORDING"

enum { RING_CALLS = 1 << 17, PROGRAM_NAME_BYTES = 64 };

/* One successful call: it freed `old_block`, returned `new_block`, or both. If both are 0, the
 * process has started a new program. */
typedef struct Call {
    uint64_t old_block, new_block, size;
} Call;

typedef struct Ring {
    _Atomic uint64_t written;
    pid_t reader, writer; /* no other process records */
    char program[PROGRAM_NAME_BYTES];
    Call calls[RING_CALLS];
    _Atomic uint64_t read; /* far from `written`, so that the two sides share no cache line */
} Ring;

#endif
