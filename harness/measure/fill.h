/* Filling a block when it is allocated, and checking it before it is freed. A block that two
 * requests share, or that the allocator wrote into, no longer holds its fill. */
#ifndef HARNESS_MEASURE_FILL_H
#define HARNESS_MEASURE_FILL_H

#include <stddef.h>
#include <stdint.h>

/* Returns the fill byte for block `number`. It is never 0, since fresh memory holds zeros, and it
 * differs from the fill bytes of the previous 254 blocks. */
unsigned char fill_for(uint64_t number);

void fill_block(unsigned char *block, size_t size, unsigned char fill);

/* The index of the first byte that is not `fill`, or `size` if there is none. */
size_t first_changed_byte(const unsigned char *block, size_t size, unsigned char fill);

#endif
