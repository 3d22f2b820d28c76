/* A heap's pages: taking them from its segments, and giving free ones back to the system. */
#ifndef PRELOAD_SEGMENTS_H
#define PRELOAD_SEGMENTS_H

#include "preload/layout.h"

/* What all heaps together may keep of their free pages, before any has shown a need for more. */
extern _Atomic size_t base_budget_bytes;
extern _Atomic size_t heap_count;

/* Maps one more segment. False if the system has no memory. */
bool space_grow(Heap *heap, Pool pool);

typedef struct Taken {
    char *start; /* NULL if no segment has room */
    bool zeroed;
} Taken;

/* Takes `pages` pages at the start of a buddy block of `block_bytes`, a power of two. With `clear`
 * they are zeroed. The rest of the block costs no memory. */
Taken space_take(Space *space, Pool pool, size_t block_bytes, size_t pages, bool clear);

/* Uses more of a block's pages, if it has that many. */
bool space_extend(Space *space, Segment *segment, const char *start, size_t pages,
                  size_t new_pages);

/* This unmaps no segment, so call space_settle afterwards. */
void space_give(Space *space, Segment *segment, const char *start, size_t pages);

/* Gives free pages back to the system if there are more than the budget. */
void space_settle(Space *space);

/* The same for a heap whose thread has ended, which gets only a share of its budget. */
void space_settle_idle(Space *space);

/* Gives all free pages back, and returns whether there were any. */
bool space_trim(Space *space);

/* Makes a segment of another heap this one's. */
void space_transfer(Heap *heap, Space *from, Segment *segment);

/* Calls `visit` once for each segment. It may free pages in that segment, or transfer it. */
void space_visit(Space *space, void (*visit)(void *context, Segment *segment), void *context);

#endif
