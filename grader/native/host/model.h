/* What every correct buddy system must do, given where this one has put its live blocks.
 *
 * A request must be served if a hole is vacant that is aligned, and holds the request beside the
 * largest header allowed. A block that is served must fill such a hole. So if there is none, even
 * without a header, the request must be refused. In between, either answer is right. */
#ifndef GRADER_NATIVE_HOST_MODEL_H
#define GRADER_NATIVE_HOST_MODEL_H

#include "grader/native/host/survey.h"

typedef struct Block {
    unsigned char *start; /* NULL if it was never served */
    size_t size;          /* that was asked for */
    unsigned char fill;
    bool is_live;
} Block;

extern Block *blocks;      /* by number */
extern size_t block_count; /* one more than the highest number so far */

/* Follows the allocator that has just been created. `allowances` has bits of Allowance. */
void model_open(Sizes sizes, size_t most_blocks, unsigned allowances);

void model_take(Block *block);
void model_give(Block *block);

bool model_must_serve(size_t size);

/* The bytes that a block reserves at the least, and whether it starts where such a block can. */
size_t model_extent(size_t size);
bool model_is_aligned(const Block *block);

/* All that the allocator was seen to have, or else its memory size. */
size_t model_arena_bytes(void);

#endif
