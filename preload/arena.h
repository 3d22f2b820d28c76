/* A BuddyAllocator that grows and shrinks with its use, in a stretch of address space of its own.
 * Only the part in use is mapped, so the rest does not count against `ulimit -v`. */
#ifndef PRELOAD_ARENA_H
#define PRELOAD_ARENA_H

#include "BuddyAllocator.h"

enum {
    ARENA_ALIGNMENT = 16,         /* the basic block size */
    ARENA_MAX_BLOCK = 4 << 20,    /* larger requests are better off in a mapping of their own */
    ARENA_LARGE_BLOCK = 64 << 10, /* from here on, a free block is worth a system call */
    ARENA_REVIEW_BYTES = 1 << 20
};

typedef struct Arena {
    BuddyAllocator *buddy;
    unsigned char *metadata, *memory;
    size_t size, capacity;
    size_t freed_bytes;       /* since the last review */
    size_t large_freed_bytes; /* as far as use has not risen again */
    size_t peak_bytes;        /* in use, since memory was last given back */
} Arena;

/* `space` is unmapped, and aligned to ARENA_MAX_BLOCK. False if it cannot be mapped. */
bool arena_start(Arena *arena, unsigned char *space, size_t space_size);

/* Makes room for a request of up to ARENA_MAX_BLOCK bytes. False if the system has none. */
bool arena_grow(Arena *arena, size_t size);

/* Gives free memory back to the system, if there is enough of it to be worth that. */
void arena_review(Arena *arena);

static inline void *arena_alloc(Arena *arena, size_t size) {
    void *const block = buddy_alloc(arena->buddy, size);
    return block != NULL || !arena_grow(arena, size) ? block : buddy_alloc(arena->buddy, size);
}

static inline void arena_note_freed(Arena *arena, size_t size) {
    arena->large_freed_bytes += size > ARENA_LARGE_BLOCK ? size : 0;
    if ((arena->freed_bytes += size) >= ARENA_REVIEW_BYTES) {
        arena_review(arena);
    }
}

#endif
