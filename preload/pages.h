/* Memory from the kernel. */
#ifndef PRELOAD_PAGES_H
#define PRELOAD_PAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t round_up(size_t value, size_t power_of_two) {
    return (value + power_of_two - 1) & ~(power_of_two - 1);
}

size_t page_size(void);

/* Zeroed pages anywhere, or NULL. */
void *pages_map(size_t size);

/* Zeroed pages exactly at `start`, if nothing else lies there. */
bool pages_map_at(void *start, size_t size);

void pages_prefer_huge(void *start, size_t size);

/* These keep errno. The second gives back the memory of the whole pages in a range, which then read
 * as zero. */
void pages_unmap(void *start, size_t size);
bool pages_discard(void *start, size_t size);

#endif
