/* The adapter for the assignment's older edition, in C or C++. Its allocator is static data. */
#include "subject.h"

#if __has_include("my_allocator.h")
#include "my_allocator.h"
#else
unsigned int init_allocator(unsigned int basic_block_size, unsigned int length);
int release_allocator(void);
void *my_malloc(unsigned int length);
int my_free(void *block);
#endif

/* Submissions disagree on what init_allocator returns, so its result is ignored. If it failed, the
 * first request will be refused. */
void *subject_create(size_t basic_block_size, size_t memory_size) {
    static char no_state;
    init_allocator((unsigned int)basic_block_size, (unsigned int)memory_size);
    return &no_state;
}

#ifndef subject_destroy /* the grader defines this macro to build without the clean-up */
void subject_destroy(void *allocator) {
    (void)allocator;
    release_allocator();
}
#endif

void *subject_alloc(void *allocator, size_t size) {
    (void)allocator;
    return my_malloc((unsigned int)size);
}

void subject_free(void *allocator, void *block) {
    (void)allocator;
    my_free((char *)block);
}
