/* The system, as a submission sees it. system.c is linked into the submission's library, where it
 * stands in for malloc, new and mmap, and notes what is taken. */
#ifndef GRADER_GLUE_SYSTEM_H
#define GRADER_GLUE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

/* Which of the submission's functions is running. Its static constructors count as creation. */
typedef enum Phase { PHASE_CREATE, PHASE_CALL, PHASE_NONE } Phase;

/* How memory is taken, or given back. base/protocol.py has these too. */
typedef enum Family { FAMILY_MALLOC, FAMILY_NEW, FAMILY_NEW_ARRAY } Family;

typedef enum Deed { DEED_READ, DEED_WRITE, DEED_TAKE, DEED_GIVE } Deed;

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

    size_t slack;  /* after any other region: bytes that are nobody's */
    bool is_dirty; /* it was filled with DIRT, and so was its slack */
    Family family;
} Region;

typedef void Witness(Deed deed, const void *start, size_t size, const void *code);

typedef struct System {
    Phase phase;
    size_t memory_size; /* the allocator's; half of it or more, taken on creation, is an arena */
    bool dirty;         /* malloc and new return DIRT, and not zeros */
    bool was_denied;    /* the real system has refused it memory */
    size_t region_count;
    Region regions[MAX_REGIONS]; /* those that are still held */
    Family family;               /* of the call that is running */

    /* Optional. It hears of reads and writes only if the submission was built with hooks.c. */
    Witness *witness;
} System;

extern System subject_system;

#endif
