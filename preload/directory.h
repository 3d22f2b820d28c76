/* What lies at an address, for any address at all. Any thread may use it. */
#ifndef PRELOAD_DIRECTORY_H
#define PRELOAD_DIRECTORY_H

#include "preload/layout.h"

enum {
    ADDRESS_BITS = 48, /* the kernel maps higher only when asked to */
    LEAF_BITS = 11,
    ROOT_BITS = ADDRESS_BITS - SEGMENT_SHIFT - LEAF_BITS
};

/* For one aligned stretch of SEGMENT_BYTES. */
typedef struct Entry {
    /* Once a segment has lain here, its description stays for the next one. So a thread that has
     * just handed a block back can still look at it, whatever the owner does meanwhile. */
    Segment *_Atomic segment;
    /* Mappings are so large that only one can start in each part of the stretch. */
    _Atomic uint64_t mappings[SEGMENT_BYTES / MAX_LARGE];
} Entry;

typedef struct Leaf {
    Entry entries[1 << LEAF_BITS];
} Leaf;

extern Leaf *_Atomic directory[1 << ROOT_BITS];

/* NULL if nothing of ours has been near the address. */
static inline Entry *directory_find(const void *address) {
    const uint64_t stretch = (uintptr_t)address >> SEGMENT_SHIFT;
    Leaf *const leaf =
        stretch >> LEAF_BITS >> ROOT_BITS != 0 ? NULL : directory[stretch >> LEAF_BITS];
    return leaf == NULL ? NULL : &leaf->entries[stretch % (1 << LEAF_BITS)];
}

/* The mapped segment around an address, or NULL. */
static inline Segment *segment_around(const void *address) {
    Entry *const entry = directory_find(address);
    Segment *const segment = entry == NULL ? NULL : entry->segment;
    return segment != NULL && segment->heap != NULL ? segment : NULL;
}

/* A new entry may need a new leaf. Reserving one first, which gives NULL if the system has no
 * memory, means that nothing can fail after the kernel has chosen the address. */
Leaf *directory_reserve(void);

/* Ends a reservation, and returns the address's entry; NULL for NULL. */
Entry *directory_enter(const void *address, Leaf *reserved);

#endif
