/* The four functions of a submission, with each call written to the watch and each result checked.
 * The first wrong one ends the process with its Verdict. Blocks are known by number. */
#ifndef GRADER_NATIVE_HOST_CHECKER_H
#define GRADER_NATIVE_HOST_CHECKER_H

#include "grader/native/host/guest.h"

typedef struct Block {
    unsigned char *start; /* NULL if it was never served */
    size_t size;
    unsigned char fill;
    bool is_live;
} Block;

enum { MAX_BLOCKS = 1 << 23 };

extern Block *blocks;      /* by number */
extern size_t block_count; /* one more than the highest number so far */

/* Whether addresses must be a multiple of 8. */
extern bool checks_alignment;

/* A process has one allocator in its life, since the assignment lets it keep static data. */
void check_create(Sizes sizes);

/* Returns whether it was served: in the arena, and clear of all live blocks. It is then filled. A
 * refusal is wrong if there is sure to be room, unless `may_refuse`. */
bool check_alloc(size_t number, size_t size, bool may_refuse);

/* Checks the block's fill, and frees it. Does nothing if it is not live. */
void check_free(size_t number);

/* Checks the fill of every live block. */
void check_contents(void);

/* Whether a block lies where it may: VERDICT_SOUND, VERDICT_OUTSIDE or VERDICT_FROM_MALLOC. */
Verdict judge_bounds(const void *start, size_t size);

/* These write the call to the watch, and check nothing. */
void *call_create(Sizes sizes);
unsigned char *call_alloc(size_t number, size_t size);
void call_free(size_t number, void *block);
void call_destroy(void);
Call *note_call(Call call);

#endif
