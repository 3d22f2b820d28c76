/* The library's source, with what the model needs of its insides. One file of a program includes
 * it. */
#ifndef TESTS_LIBRARY_BUDDY_SOURCE_H
#define TESTS_LIBRARY_BUDDY_SOURCE_H

#include "BuddyAllocator.c" /* NOLINT(bugprone-suspicious-include) */

#include "tests/library/internals.h"

void never_pause(BuddyAllocator *allocator) {
    allocator->reserved_bytes -= 64 * allocator->memory_size + (4U << 20); /* it wraps around */
}

#endif
