/* Huge blocks, each a mapping of its own. They are listed, so that a wild pointer is never taken
 * for one. */
#ifndef PRELOAD_MAPPINGS_H
#define PRELOAD_MAPPINGS_H

#include "preload/recorder/lock.h"

#include <stddef.h>

extern Lock mappings_lock;

/* Zeroed and untouched, or NULL. */
void *mappings_alloc(size_t alignment, size_t size);

/* 0, NULL or false for a pointer that is not listed. */
size_t mappings_usable_size(const void *block);
void *mappings_realloc(void *block, size_t size);
bool mappings_free(void *block);

#endif
