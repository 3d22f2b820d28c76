/* The few tests that reach into the allocator's private state. */
#ifndef TESTS_LIBRARY_INTERNALS_H
#define TESTS_LIBRARY_INTERNALS_H

#include "BuddyAllocator.h"
#include "exact/ExactAllocator.h"

#include <stdint.h>

/* A hash of all that decides what the allocator does next: its table, and its lists in order. */
uint64_t buddy_fingerprint(const BuddyAllocator *allocator);
uint64_t exact_fingerprint(const ExactAllocator *allocator);

/* Stands in for BUDDY_DEFER_LIMIT. A low one lets a small arena fill its stacks and get a bitmap.
 */
extern unsigned defer_limit;

/* Makes memory look plentiful, so that a small arena goes on deferring and keeps its marks. */
void never_pause(BuddyAllocator *allocator);

#endif
