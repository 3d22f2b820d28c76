/* A submission's library, loaded into this process. The assignment lets an allocator keep static
 * data, so each allocator gets a freshly loaded library, and there is one at a time. */
#ifndef GRADER_NATIVE_HOST_GUEST_H
#define GRADER_NATIVE_HOST_GUEST_H

#include "grader/glue/system.h"
#include "grader/native/host/guard.h"

typedef struct Guest {
    void *library;
    System *system;
    void *allocator;
    /* The arena is a guess until the first block is allocated. Its size is 0 if none was found. */
    Region arena;
    const unsigned char *origin; /* offsets count from here; NULL until the first block */
    uintptr_t lowest, highest;   /* the address range of the blocks that lie in no region */
    void *(*alloc)(void *allocator, size_t size);
    void (*free)(void *allocator, void *block);
} Guest;

extern Guest guest;

/* Returns NULL, or why the library cannot be loaded. */
const char *guest_load(void);
void guest_unload(void);

/* Loads the library unless it is already loaded. Fails the test if it cannot be loaded. */
void guest_load_once(void);

/* Returns the sizes that the course's adapter fixes. A size is 0 if we may choose it. */
Sizes fixed_sizes(void);

/* False if the submission returned NULL. */
bool guest_create(size_t basic_block_size, size_t memory_size);
void guest_destroy(void);

static inline void *guest_alloc(size_t size) {
    guard_beat();
    void *const block = guest.alloc(guest.allocator, size);
    guard_beat();
    return block;
}

static inline void guest_free(void *block) {
    guard_beat();
    guest.free(guest.allocator, block);
    guard_beat();
}

/* Returns a block's offset from the start of the arena or, if no arena was found, from the first
 * block that was allocated. */
ptrdiff_t guest_offset(const void *block);

/* Whether a block lies where it may: VERDICT_SOUND, VERDICT_OUTSIDE or VERDICT_FROM_MALLOC. */
Verdict judge_bounds(const void *start, size_t size);

/* For guard_start: notes which offset of the arena a crash touched. */
void guest_note_fault(const void *address);

/* Zeroed memory away from malloc's heap, which a faulty submission may overwrite. Ends the process
 * if there is none. */
void *take_pages(size_t size);

/* Zeroed pages that stay shared with the processes that are forked later, or NULL. */
void *share_pages(size_t size);

/* The region still held that contains `address`, or NULL. */
const Region *region_around(const void *address);

/* Returns the arena that `address` lies in or near (within about the arena's size), or NULL. */
const Region *arena_near(const void *address);

/* Returns the region that `address` lies in or just misses. If there is none, it returns what
 * arena_near does. */
const Region *region_near(const void *address);

/* Guesses from their sizes which region is the arena. Returns NULL if none is large enough. */
const Region *likeliest_arena(void);

bool region_holds(const Region *region, const void *start, size_t size);

#endif
