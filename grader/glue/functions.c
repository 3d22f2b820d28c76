/* The adapter for four C functions. It is compiled against the submission's own header, if that has
 * one, and as C++ if the submission is. */
#include "subject.h"

#include "BuddyAllocator.h"

/* This is the pointer type that buddy_create returns, whatever the submission calls it. */
typedef __typeof__(buddy_create(0, 0)) Allocator;

void *subject_create(size_t basic_block_size, size_t memory_size) {
    return buddy_create(basic_block_size, memory_size);
}

#ifndef subject_destroy /* the grader defines this macro to build without the clean-up */
void subject_destroy(void *allocator) {
    buddy_destroy((Allocator)allocator);
}
#endif

void *subject_alloc(void *allocator, size_t size) {
    return buddy_alloc((Allocator)allocator, size);
}

void subject_free(void *allocator, void *block) {
    buddy_free((Allocator)allocator, block);
}
