/* Which request holds which bytes of the arena, to name both sides of a clash. */
#ifndef GRADER_YOURS_LEASES_H
#define GRADER_YOURS_LEASES_H

#include "grader/yours/position.h"

typedef struct Lease {
    Turn turn;
    Extent extent; /* size 0 while the slot is not live */
    unsigned char *block;
    unsigned char fill;
} Lease;

/* Starts zeroed, and then holds nothing. */
typedef struct Leases {
    Lease *by_slot;
    size_t slot_count;
    void *tree; /* of the live ones, in address order */
} Leases;

bool leases_open(Leases *leases, size_t slot_count);
void leases_close(Leases *leases);

/* False if the block overlaps a live one or leaves an arena of `arena_bytes`, which it reports.
 * The lease takes the place of any that its slot had. */
bool lease_take(Leases *leases, Lease lease, size_t arena_bytes);
void lease_end(Leases *leases, uint32_t slot);

/* A byte of a live block that no longer holds what was written to it. */
typedef struct Change {
    Lease victim;
    size_t byte;
    unsigned char written, found;
    Turn noticed;
    Turn culprit; /* step 0 if it is not known */
    Extent culprits_block;
} Change;

void report_change(const Job *job, const Change *change);

#endif
