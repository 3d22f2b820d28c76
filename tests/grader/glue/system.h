/* Notes what the submission takes from the system: through the malloc family, new, or mmap. */
#ifndef TESTS_GRADER_GLUE_SYSTEM_H
#define TESTS_GRADER_GLUE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

/* Which of the submission's functions is running. */
typedef enum Phase { PHASE_NONE, PHASE_CREATE, PHASE_ALLOC, PHASE_FREE, PHASE_DESTROY } Phase;

extern Phase phase;

typedef struct Region {
    const unsigned char *start;
    size_t size;
    Phase phase; /* in which it was taken */
} Region;

/* The region still held that contains `address`, or NULL. */
const Region *region_around(const void *address);

/* The largest region still held, or NULL. */
const Region *largest_region(void);

#endif
