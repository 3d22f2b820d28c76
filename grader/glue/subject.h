/* A submission, as the rubric and memtest reach it. An adapter defines these four functions:
 * functions.c, class.cpp or older.c here, or a teacher's own. subject_create returns what the other
 * three get as `allocator`, which may be anything but NULL.
 *
 * If the course fixes the sizes, its adapter defines SUBJECT_BLOCK_SIZE, SUBJECT_MEMORY_SIZE or
 * both. A teacher's Check suite calls these functions too. */
#ifndef GRADER_GLUE_SUBJECT_H
#define GRADER_GLUE_SUBJECT_H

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
