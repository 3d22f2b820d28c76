// The adapter for the assignment's class. Its sizes may be int or uint, its pointers char* or
// void*, and its free may return anything: the implicit conversions cover them all.
#include "subject.h"

// The grader puts the #include lines that precede the header in the student's source before this.
#include "BuddyAllocator.h"

void *subject_create(size_t basic_block_size, size_t memory_size) {
    return new BuddyAllocator(basic_block_size, memory_size); // NOLINT(*-narrowing-conversions)
}

#ifndef subject_destroy /* the grader defines this macro to build without the clean-up */
void subject_destroy(void *allocator) {
    delete static_cast<BuddyAllocator *>(allocator);
}
#endif

void *subject_alloc(void *allocator, size_t size) {
    return static_cast<BuddyAllocator *>(allocator)->alloc(size); // NOLINT(*-narrowing-conversions)
}

void subject_free(void *allocator, void *block) {
    static_cast<BuddyAllocator *>(allocator)->free(static_cast<char *>(block));
}
