/* What the items share: sizes that suit the arena, and filling it as far as an allocator goes. */
#ifndef GRADER_NATIVE_RUBRIC_FILLING_H
#define GRADER_NATIVE_RUBRIC_FILLING_H

#include "grader/native/rubric/trial.h"

enum { KIB = 1024, BASIC = 128, MEMORY = 512 * KIB, MAX_REQUEST = 1 << 30 /* sizes may be ints */ };

/* The smallest block that holds a byte beside any header. */
size_t least_block(Sizes sizes);

/* The arena's largest block over `parts`. It skips the item if that is below the least block. */
size_t part_of(Sizes sizes, size_t parts);

/* A request that takes a block of `size` whatever the header, and is nowhere near its end. */
size_t within(size_t size);

/* Takes slots from 0 on until `most` are taken or one is refused, and returns how many. That may be
 * half, since blocks that are too large are the subject of `rounding` and `splitting`. */
int fill(int most, size_t size);

/* The size of the largest block that a fresh arena serves: all of it, or for that same reason half.
 */
size_t largest_served(Sizes sizes);

/* These look at the slots below `count`, in address order. */
int lowest_of(int count);
int rank_of(int slot, int count);
size_t gap_after(int slot, int count); /* from its start to the next one's; 0 for the last */

/* Headers are all alike, so blocks lie a multiple of the smaller one's size apart. */
void expect_apart(int one, int other, size_t size);

#endif
