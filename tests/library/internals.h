/* The few tests that reach into the allocator's private state. */
#ifndef TESTS_LIBRARY_INTERNALS_H
#define TESTS_LIBRARY_INTERNALS_H

#include "BuddyAllocator.h"
#include "exact/ExactAllocator.h"

#include <stdint.h>

/* A hash of all that decides what the allocator does next: its table, and its lists in order. */
uint64_t buddy_fingerprint(const BuddyAllocator *allocator);
uint64_t exact_fingerprint(const ExactAllocator *allocator);

/* Lowers the limit of a fresh allocator in deferred mode, so that a small arena can reach it. */
void set_defer_limit(BuddyAllocator *allocator, size_t limit);

/* Makes memory look plentiful, so that a small arena goes on deferring. */
void never_pause(BuddyAllocator *allocator);

#endif
