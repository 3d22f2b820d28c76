/* What an item does with a submission, by way of host/checker.h. */
#ifndef GRADER_NATIVE_RUBRIC_TRIAL_H
#define GRADER_NATIVE_RUBRIC_TRIAL_H

#include "grader/native/host/checker.h"

#include <stdio.h>

enum { MAX_SLOTS = 1024 };

/* Says in words what the test is about to do. */
__attribute__((format(printf, 1, 2))) void plan(const char *format, ...);

/* Ends the item, which the course's own sizes leave nothing to test. */
_Noreturn void skip(const char *reason);

__attribute__((format(printf, 2, 3))) _Noreturn void fail_test(const char *expected,
                                                               const char *got_format, ...);

/* Those that the course's adapter fixes, and 0 for those that it leaves to the items. */
Sizes fixed_sizes(void);

/* Returns the sizes in force, which are the course's where it fixes them. */
Sizes create(size_t basic_block_size, size_t memory_size);

/* Allocates a block that must be served. */
void take(int slot, size_t size);

/* As take, but a refusal is for another item to judge. */
bool try_take(int slot, size_t size);

/* As take, unless the course's own sizes may leave no room for it. */
void take_if_room(int slot, size_t size);

/* Makes a request that must be refused. */
void take_nothing(size_t size);

/* These ask for up to `count` blocks that the allocator need not have. How it refuses is for other
 * items to judge, so they end the test. They fail only if it... */
void probe_past_end(size_t size, size_t count);    /* ...reaches past the end of its arena */
void probe_for_overlap(size_t size, size_t count); /* ...hands out part of a live block */

/* For guard_start. */
void judge_fault(const void *address);

void give(int slot); /* if it is taken */
void give_all(void);

ptrdiff_t offset_of(int slot);

#endif
