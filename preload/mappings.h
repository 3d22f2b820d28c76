/* Blocks above MAX_LARGE, each a mapping of its own. They belong to no heap: any thread may call
 * these. The directory lists them, so a wild pointer is never taken for one. */
#ifndef PRELOAD_MAPPINGS_H
#define PRELOAD_MAPPINGS_H

#include <stdbool.h>
#include <stddef.h>

/* NULL if the system has no memory. With `clear` it is zeroed. */
void *mappings_alloc(size_t alignment, size_t size, bool clear);

/* 0 or false for a pointer that is not a live mapping. */
size_t mappings_usable_size(const void *block);
bool mappings_free(void *block);

/* For a live mapping, and a size above MAX_LARGE. NULL if the old one stands. */
void *mappings_resize(void *block, size_t size);

/* Unmaps at least this much of what is kept for reuse, or all. Returns whether there was any. */
bool mappings_shed(size_t bytes);

typedef struct MappingTotals {
    size_t count, bytes, kept_bytes;
} MappingTotals;

MappingTotals mappings_totals(void);

#endif
