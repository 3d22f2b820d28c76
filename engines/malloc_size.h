#ifndef ENGINES_MALLOC_SIZE_H
#define ENGINES_MALLOC_SIZE_H

#include <stddef.h>

/* The usable size of a block from malloc, or 0 on a system that does not tell. */
size_t size_of_malloc_block(const void *block);

#endif
