/* A naive model of the allocator: one record per basic block, and searches for everything. It makes
 * each call on a real allocator, and requires the answer to be one that the header allows. */
#ifndef TESTS_LIBRARY_MODEL_H
#define TESTS_LIBRARY_MODEL_H

#include "BuddyAllocator.h"

#include <stdint.h>

enum { MODEL_BUFFER_BYTES = 1 << 14, MODEL_CELLS = MODEL_BUFFER_BYTES / BUDDY_MIN_BLOCK_SIZE };

typedef enum OpKind {
    OP_ALLOC,
    OP_FREE,
    OP_REALLOC,
    OP_CALLOC,
    OP_ALIGNED_ALLOC,
    OP_RESERVE,
    OP_RELEASE,
    OP_RESIZE,
    OP_REPORT,
    OP_SET_MODE,
    OP_KINDS
} OpKind;

/* Any values will do. `offset` names a pointer, or for OP_ALIGNED_ALLOC the alignment. */
typedef struct Op {
    OpKind kind;
    size_t offset;
    size_t size;
} Op;

typedef struct Cell {
    BuddyBlockState state; /* never BUDDY_BLOCK_DEFERRED */
    size_t live_size;      /* where a live block starts */
    unsigned char fill;
} Cell;

typedef struct Model {
    BuddyAllocator *allocator;
    unsigned char *buffer; /* as given to the allocator */
    bool one_buffer;
    unsigned char *arena;
    size_t block_size, memory_size;
    size_t in_use, peak, refusals;
    unsigned char last_fill;
    Cell cells[MODEL_CELLS];
} Model;

/* Starts over, on `size` bytes that lie `misalignment` into a static buffer. False if the allocator
 * refuses them. Only one model can be in use. */
bool model_start(Model *model, bool one_buffer, size_t block_size, size_t misalignment,
                 size_t size);

void model_apply(Model *model, Op op);

/* Requires that the allocator is sound and its blocks are the model's, with their contents. */
void model_compare(const Model *model);

/* Frees and releases everything, and requires that it all merges back. */
void model_finish(Model *model);

/* Runs the setup and the calls that any bytes spell, comparing after each. */
void model_run_bytes(const uint8_t *bytes, size_t size);

#endif
