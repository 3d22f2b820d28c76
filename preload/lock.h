/* The one lock, and the barrier with which its holder borrows other threads' heaps.
 *
 * The lock is not held across fork: a thread may wait for it while it holds one of the locks that
 * fork takes later, which would deadlock. The child finds it unlocked instead, and is told if a
 * change was cut short. */
#ifndef PRELOAD_LOCK_H
#define PRELOAD_LOCK_H

#include <stdbool.h>

void lock_start(void); /* call it once, before the others */

/* The holder may take it again. False if fork cut its last holder short. */
bool lock_take(void);
void lock_release(void);

/* Afterwards, of our last store and another thread's, at least one is seen by the other's next
 * load. That thread needs no fence of its own. False if the kernel cannot do this. */
bool barrier_on_all_threads(void);

#endif
