/* A survey finds where a new allocator's arena lies and how large it is, by allocating all of it.
 * This happens in a forked copy of the process, so the real allocator stays unused. */
#ifndef GRADER_NATIVE_HOST_SURVEY_H
#define GRADER_NATIVE_HOST_SURVEY_H

#include "grader/native/host/protocol.h"

#include <stddef.h>

/* These are addresses as alloc returns them, just past any header. A header shifts every address by
 * the same amount, so the distances between blocks are still right. */
typedef struct Survey {
    uintptr_t start, end; /* equal if the blocks did not cover the memory size without gaps */
    uintptr_t largest;    /* the largest block's address; alignment is measured from here */
} Survey;

/* If `seeks_more` is false, the survey asks only for blocks that add up to the memory size, so a
 * correct allocator refuses none of them. */
Survey survey_arena(Sizes sizes, bool seeks_more);

/* While this is on, a survey's result is cached, and shared with forked children. That is right
 * only if each child creates its one allocator in the same way. */
void survey_remember(bool remembers);

static inline size_t power_below(size_t size) {
    return (size_t)1 << (63 - __builtin_clzll(size));
}

static inline size_t power_above(size_t size) {
    return size <= 1 ? 1 : 2 * power_below(size - 1);
}

/* Returns the smallest block size that the tests rely on: at least a basic block, and large enough
 * for one byte plus the largest header allowed. */
static inline size_t least_block(Sizes sizes) {
    return sizes.basic > 2 * MAX_HEADER ? power_above(sizes.basic) : 2 * (size_t)MAX_HEADER;
}

/* Returns a request that needs a block of exactly `size` bytes, with any header that is allowed. It
 * is far below `size`, so an off-by-one error at the block's limit does not affect it. */
static inline size_t within(size_t size) {
    return size > 2 * (size_t)MAX_HEADER ? size / 2 + 1 : 1;
}

#endif
