/* How a thread frees a piece of another heap's slab, without the lock.
 *
 * It sets the piece's bit in `handed_back`, and posts the slab to its heap unless that has been
 * done. Whoever next works on that heap collects the mail. */
#ifndef PRELOAD_MAIL_H
#define PRELOAD_MAIL_H

#include "preload/layout.h"

/* The heap of the slabs that no thread has. Working on it takes the lock. */
extern Heap *_Atomic common_heap;

static inline bool is_handed_back(const Run *slab, size_t piece) {
    return PEEK(slab->posted) && (PEEK(slab->handed_back[piece / WORD]) & bit_at(piece)) != 0;
}

/* False if the piece has been handed back before. */
bool mail_send(Run *slab, size_t piece);

void mail_collect(Heap *heap);

/* For a heap that has no slabs left: its mail goes to the common heap, until it is reopened. */
void mail_redirect(Heap *heap);
void mail_reopen(Heap *heap);

#endif
