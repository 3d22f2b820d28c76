/* Compiled against the submission's own header, if it has one. */
#include "subject.h"

#include "BuddyAllocator.h"

void *subject_create(size_t basic_block_size, size_t memory_size) {
    return buddy_create(basic_block_size, memory_size);
}

void subject_destroy(void *allocator) {
    buddy_destroy(allocator);
}

void *subject_alloc(void *allocator, size_t size) {
    return buddy_alloc(allocator, size);
}

void subject_free(void *allocator, void *block) {
    buddy_free(allocator, block);
}
