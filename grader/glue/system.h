/* The system, as a submission sees it. system.c is linked into the submission's library, where it
 * stands in for malloc, new and mmap, and notes what is taken. */
#ifndef GRADER_GLUE_SYSTEM_H
#define GRADER_GLUE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

/* Which of the submission's functions is running. Its static constructors count as creation. */
typedef enum Phase { PHASE_CREATE, PHASE_CALL, PHASE_NONE } Phase;

enum {
    MAX_REGIONS = 256,
    SLACK_BYTES = 4096, /* of zeros after an arena: a real malloc forgives a short overrun too */
    DIRT = 0xa5
};

typedef struct Region {
    unsigned char *start;
    size_t size;
    Phase phase; /* in which it was taken */

    /* An arena has a mapping of its own, in which all that lies beyond the slack faults. */
    unsigned char *mapping;
    size_t mapping_size;
} Region;

typedef struct System {
    Phase phase;
    size_t memory_size; /* the allocator's; half of it or more, taken on creation, is an arena */
    bool dirty;         /* malloc and new return DIRT, and not zeros */
    size_t region_count;
    Region regions[MAX_REGIONS]; /* those that are still held */
} System;

#endif
