/* The submission, as the rubric reaches it. adapter.c or adapter.cpp defines these. */
#ifndef TESTS_GRADER_GLUE_SUBJECT_H
#define TESTS_GRADER_GLUE_SUBJECT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

void *subject_create(size_t basic_block_size, size_t memory_size);
void subject_destroy(void *allocator);
void *subject_alloc(void *allocator, size_t size);
void subject_free(void *allocator, void *block);

#ifdef __cplusplus
}
#endif

#endif
