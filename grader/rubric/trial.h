/* The four functions of a submission, with every result checked. A process has one allocator in its
 * life, since the assignment lets it keep static data. Live blocks are held in numbered slots. */
#ifndef GRADER_RUBRIC_TRIAL_H
#define GRADER_RUBRIC_TRIAL_H

#include "grader/rubric/journal.h"

#include <stddef.h>

enum { MAX_SLOTS = 1024 };

void create(size_t basic_block_size, size_t memory_size);

/* As create, but what malloc and new return is full of junk. */
void create_in_dirt(size_t basic_block_size, size_t memory_size);
void destroy(void);

/* Allocates a block that must be served: in the arena, and clear of all live blocks. It is
 * filled, and its bytes are checked when it is freed and by check_contents. */
void take(int slot, size_t size);

/* Makes a request that must be refused. */
void take_nothing(size_t size);

/* Asks for up to `count` blocks that the allocator need not have, and fails only if it reaches past
 * the end of its arena. How it refuses is for other items to judge, so this ends the test. */
void probe_past_end(size_t size, size_t count);

/* For guard_start. */
void judge_fault(const void *address);

void give(int slot);
void check_contents(void);

bool is_taken(int slot);
const unsigned char *address_of(int slot);

/* From the start of the arena's system allocation, or else from the first block. */
ptrdiff_t offset_of(int slot);

#endif
