/* A naive model of an allocator: one record per basic block, and searches for everything. It makes
 * each call on a real allocator of either library, and requires the answer to be one that the
 * header allows. It speaks of both in BuddyAllocator's words for states and statuses. */
#ifndef TESTS_LIBRARY_MODEL_H
#define TESTS_LIBRARY_MODEL_H

#include "BuddyAllocator.h"

#include <stdint.h>

enum { MODEL_BUFFER_BYTES = 1 << 14, MODEL_CELLS = MODEL_BUFFER_BYTES / BUDDY_MIN_BLOCK_SIZE };

/* A library ignores the kinds that it has no function for. */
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
    OP_RESET_PEAK,
    OP_MOVE,
    OP_STALE_WRITE, /* of a link to the offset `size`, if `offset` is free */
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
    unsigned char fill;    /* of that block; 1 where a freed block started */
} Cell;

/* `size` bytes that lie `misalignment` into model_memory. */
typedef struct Setup {
    const struct Library *library;
    bool eager, one_buffer;
    size_t block_size, misalignment, size;
    bool may_pause;       /* as it would in so small an arena, where little would be deferred */
    unsigned defer_limit; /* 0 for the real one */
} Setup;

typedef struct Model {
    const struct Library *library;
    void *allocator;
    unsigned char *buffer; /* as given to the allocator */
    size_t buffer_size;
    bool eager, one_buffer;
    bool damaged; /* by a stale write: from then on, only the live blocks must be right */
    unsigned char *arena;
    size_t block_size, memory_size;
    size_t in_use, peak, refusals;
    unsigned char last_fill;
    Cell cells[MODEL_CELLS];
} Model;

/* Starts over. False if the allocator refuses the setup. Only one model can be in use. */
bool model_start(Model *model, Setup setup);

void model_apply(Model *model, Op op);

/* Requires that the allocator is sound and its blocks are the model's, with their contents. */
void model_compare(const Model *model);

/* Runs the setup and the calls that any bytes spell, comparing after each. */
void model_run_bytes(const struct Library *library, const uint8_t *bytes, size_t size);

/* ---- Between the model and a library -------------------------------------------------------- */

typedef struct Shape {
    size_t size, alignment;
} Shape;

typedef struct Walk {
    const Model *model;
    size_t offset;
} Walk;

typedef struct Library {
    bool (*start)(Model *model, Setup setup); /* sets the allocator, the arena and its sizes */
    Shape (*shape_for)(const Model *model, size_t size, size_t alignment);
    Shape (*sure_of)(const Model *model, Shape shape); /* optional: the room that it never misses */
    void *(*allocate)(Model *model, Op op);            /* for each kind that returns a block */
    BuddyStatus (*free)(Model *model, void *block);
    void (*apply_other)(Model *model, Op op);
    bool (*inspect)(Walk *walk); /* calls model_see_block for each; returns whether it is sound */
    void (*write_link)(const Model *model, unsigned char *block, size_t target); /* as it would */
} Library;

extern const Library buddy_library, exact_library;
extern unsigned char model_memory[MODEL_BUFFER_BYTES];

bool model_all_are(const Model *model, size_t start, size_t end, BuddyBlockState state);
void model_set_all(Model *model, size_t start, size_t end, BuddyBlockState state);
bool model_fits_at(const Model *model, size_t offset, Shape shape);
void model_see_block(Walk *walk, BuddyBlock block, size_t usable_size);

#endif
