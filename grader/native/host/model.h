/* A model of what any correct buddy system must do, given where the submission put its live blocks.
 *
 * A request must be served if there is a free, aligned hole that fits it plus the largest header
 * allowed. It must be refused if no such hole fits it even without a header. In between, either
 * answer is right. */
#ifndef GRADER_NATIVE_HOST_MODEL_H
#define GRADER_NATIVE_HOST_MODEL_H

#include "grader/native/host/survey.h"

typedef struct Block {
    unsigned char *start; /* NULL if it was never served */
    size_t size;          /* the bytes that were requested */
    unsigned char fill;
    bool is_live;
} Block;

extern Block *blocks;      /* by number */
extern size_t block_count; /* one more than the highest number so far */

/* Starts a model of the allocator that has just been created. `allowances` holds Allowance bits. */
void model_open(Sizes sizes, size_t most_blocks, unsigned allowances);

void model_take(Block *block);
void model_give(Block *block);

bool model_must_serve(size_t size);

/* model_extent returns the fewest bytes that a request of `size` can occupy. model_is_aligned says
 * whether a block starts at a valid offset for a block of that extent. */
size_t model_extent(size_t size);
bool model_is_aligned(const Block *block);

/* Returns the arena size that the survey measured, or the memory size if that is larger. */
size_t model_arena_bytes(void);

#endif
