/* Knows whose each byte is, and notes the lines of a submission that touch what is not theirs. */
#ifndef GRADER_NATIVE_PROBE_WITNESS_H
#define GRADER_NATIVE_PROBE_WITNESS_H

#include "grader/native/probe/replay.h"

typedef struct Block {
    unsigned char *start; /* NULL if it was refused */
    size_t size;
    unsigned char fill;
    bool is_live;
} Block;

typedef struct Blocks {
    Block *all; /* by number */
    size_t count;
} Blocks;

/* Zeroed memory away from malloc's heap, which a faulty submission may overwrite. Ends the process
 * if there is none. */
void *take_pages(size_t size);

/* After the submission is loaded. Sightings go to `shared`; in step `looked_at`, every read is one.
 */
void witness_start(const Blocks *all_blocks, Outcome *shared, size_t looked_at);

/* The program has filled this block. */
void witness_handing_out(const Block *block);

#endif
