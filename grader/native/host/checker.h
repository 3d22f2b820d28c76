/* The four functions of a submission, with each call written to the watch and each result checked.
 * The first wrong one ends the process with its Verdict. Blocks are known by number. */
#ifndef GRADER_NATIVE_HOST_CHECKER_H
#define GRADER_NATIVE_HOST_CHECKER_H

#include "grader/native/host/guest.h"
#include "grader/native/host/model.h"

/* If set, it is called as soon as create, alloc or free has returned, before any check. */
extern void (*after_call)(void);

/* A process has one allocator in its life, since the assignment lets it keep static data. */
void check_create(Sizes sizes, size_t most_blocks, unsigned allowances);

/* Returns whether it was served. The model judges the answer, and the block is filled. */
bool check_alloc(size_t number, size_t size);

/* Checks the block's fill, and frees it. Does nothing if it is not live. */
void check_free(size_t number);

/* Checks the fill of every live block. */
void check_contents(void);

/* These write the call to the watch, and check nothing. */
void *call_create(Sizes sizes);
unsigned char *call_alloc(size_t number, size_t size);
void call_free(size_t number, void *block);
void call_destroy(void);
Call *note_call(Call call);

#endif
