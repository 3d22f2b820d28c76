/* Memory from the kernel, wherever it puts it. All of these keep errno as it was. */
#ifndef PRELOAD_PAGES_H
#define PRELOAD_PAGES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* The unit in which we count memory. The system's pages may be a multiple of it. */
enum { PAGE_SHIFT = 12, PAGE_BYTES = 1 << PAGE_SHIFT };

static inline size_t round_up(size_t value, size_t power_of_two) {
    return (value + power_of_two - 1) & ~(power_of_two - 1);
}

static inline size_t smaller_of(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t larger_of(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t excess_of(size_t a, size_t b) {
    return a > b ? a - b : 0;
}

static inline size_t system_page_bytes(void) {
    return (size_t)getpagesize();
}

/* Zeroed and untouched pages, or NULL. */
void *pages_map(size_t size);

/* Resizes a mapping, moving it if need be. NULL if it stays as it was. */
void *pages_remap(void *start, size_t size, size_t new_size);

void pages_unmap(void *start, size_t size); /* does nothing for NULL */

/* Under the lock: gives back the memory of a range's whole pages, which then read as zero. */
void pages_discard(void *start, size_t size);

/* As madvise. False if it fails. */
bool pages_advise(void *start, size_t size, int advice);

#endif
