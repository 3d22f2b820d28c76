/* Finding out where a fresh allocator's arena lies, and how much of it there is, from the addresses
 * that it returns. A copy of the process asks, so the allocator itself stays fresh. */
#ifndef GRADER_NATIVE_HOST_SURVEY_H
#define GRADER_NATIVE_HOST_SURVEY_H

#include "grader/native/host/protocol.h"

#include <stddef.h>

/* These are addresses as alloc returns them. A header shifts all blocks alike, so they lie as the
 * blocks do. */
typedef struct Survey {
    uintptr_t start, end; /* equal if it did not serve its memory size as one stretch */
    uintptr_t largest;    /* of its largest block, to which all others are aligned */
} Survey;

/* Without `seeks_more` it asks for the memory size alone, and for nothing that may be refused. */
Survey survey_arena(Sizes sizes, bool seeks_more);

static inline size_t power_below(size_t size) {
    return (size_t)1 << (63 - __builtin_clzll(size));
}

static inline size_t power_above(size_t size) {
    return size <= 1 ? 1 : 2 * power_below(size - 1);
}

/* The smallest block that holds a byte beside any header. */
static inline size_t least_block(Sizes sizes) {
    return sizes.basic > 2 * MAX_HEADER ? power_above(sizes.basic) : 2 * (size_t)MAX_HEADER;
}

/* A request that takes a block of `size` whatever the header, and is nowhere near its end. */
static inline size_t within(size_t size) {
    return size > 2 * (size_t)MAX_HEADER ? size / 2 + 1 : 1;
}

#endif
