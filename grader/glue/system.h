/* system.c is linked into the submission's library. There it replaces malloc, new and mmap, and
 * records each piece of memory (a Region) that the submission takes. */
#ifndef GRADER_GLUE_SYSTEM_H
#define GRADER_GLUE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

/* Which of the submission's functions is running. Its static constructors count as creation. */
typedef enum Phase { PHASE_CREATE, PHASE_CALL, PHASE_NONE } Phase;

/* How memory is taken, or given back. base/protocol.py has these too. */
typedef enum Family { FAMILY_MALLOC, FAMILY_NEW, FAMILY_NEW_ARRAY } Family;

/* What a submission's code does. The last four are undefined behaviour, and each has a Harm. */
typedef enum Deed {
    DEED_READ,
    DEED_WRITE,
    DEED_TAKE,
    DEED_GIVE,
    DEED_STRETCH, /* it begins a piece of code with no branch in it */
    DEED_OVERFLOW,
    DEED_SHIFT,
    DEED_CAST,
    DEED_INDEX
} Deed;

enum {
    MAX_REGIONS = 256,
    SLACK_BYTES = 4096, /* spare zeros around an arena, so that a short overrun does not crash */
    DIRT = 0xa5
};

typedef struct Region {
    unsigned char *start;
    size_t size;
    Phase phase; /* the phase in which the region was taken */

    /* An arena gets its own mapping, where an access far beyond the slack crashes. For any other
     * region, `mapping` is NULL. */
    unsigned char *mapping;
    size_t mapping_size;

    size_t slack;  /* the spare bytes after a region that is not an arena */
    bool is_dirty; /* its slack was filled with DIRT, and so was all that calloc did not zero */
    Family family;
} Region;

typedef void Witness(Deed deed, const void *start, size_t size, const void *code);

typedef struct System {
    Phase phase;
    /* The allocator's memory size. A region of at least half this size that is taken during
     * creation counts as an arena. */
    size_t memory_size;
    bool dirty;      /* malloc and new return DIRT, and not zeros */
    bool is_roomy;   /* malloc and new add SLACK_BYTES to each region */
    bool was_denied; /* the real system has refused it memory */
    size_t region_count;
    Region regions[MAX_REGIONS]; /* those that are still held */
    Family family;               /* whether malloc, new or new[] is being served now */

    /* An optional callback, which hears of each Deed. Without hooks.c in the build, it hears only
     * of DEED_TAKE and DEED_GIVE, and the two fields after it have no effect. */
    Witness *witness;
    size_t stretches_left; /* when this falls to 0, the call has hung; 0 is no limit */
    const void *detour;    /* if the witness sets this, the code jumps there, to flip a branch */
} System;

extern System subject_system;

#endif
