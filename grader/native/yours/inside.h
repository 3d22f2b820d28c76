/* Reads a student's block headers and free lists, if the Python side has found their layout. */
#ifndef GRADER_NATIVE_YOURS_INSIDE_H
#define GRADER_NATIVE_YOURS_INSIDE_H

#include "engines/engine.h"

/* Whether a block's size can be read from its header. */
bool inside_knows_sizes(void);

/* The Engine's functions of the same names. */
Extent inside_locate(const void *state, const void *block);
void inside_visit_free(const void *state, ExtentVisitor *visit, void *context);
void inside_describe(const void *state, char text[DESCRIPTION_BYTES]);

#endif
