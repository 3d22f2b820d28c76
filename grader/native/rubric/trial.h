/* The four functions of a submission, with every result checked. A process has one allocator in its
 * life, since the assignment lets it keep static data. Live blocks are held in numbered slots. */
#ifndef GRADER_NATIVE_RUBRIC_TRIAL_H
#define GRADER_NATIVE_RUBRIC_TRIAL_H

#include "grader/native/rubric/journal.h"

#include <stddef.h>

enum { MAX_SLOTS = 1024 };

typedef struct Sizes {
    size_t basic, memory;
} Sizes;

/* Those that the course's adapter fixes, and 0 for those that it leaves to the items. */
Sizes fixed_sizes(void);

/* These return the sizes in force, which are the course's where it fixes them. */
Sizes create(size_t basic_block_size, size_t memory_size);
Sizes create_in_dirt(size_t basic_block_size, size_t memory_size); /* malloc and new return junk */
void destroy(void);

/* Allocates a block that must be served: in the arena, and clear of all live blocks. It is
 * filled, and its bytes are checked when it is freed and by check_contents. */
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
void check_contents(void);

bool is_taken(int slot);
const unsigned char *address_of(int slot);

/* From the start of the arena's system allocation, or else from the first block. */
ptrdiff_t offset_of(int slot);

/* One call, noted in the journal and not checked. The submission's library is loaded first. */
void *call_create(size_t basic_block_size, size_t memory_size);
unsigned char *call_alloc(size_t size);
void call_free(unsigned char *block);

#endif
