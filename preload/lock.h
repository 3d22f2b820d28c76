/* The one lock, and the barrier with which its holder borrows other threads' heaps.
 *
 * We do not take the lock for fork, as other mallocs do: a thread may wait for it while it holds a
 * lock that fork takes later, which would deadlock. Instead a child finds the lock free, and is
 * told if another thread held it at the fork, and so left a change half made. */
#ifndef PRELOAD_LOCK_H
#define PRELOAD_LOCK_H

#include <stdatomic.h>
#include <stdbool.h>

void lock_start(void); /* call it once, before the others */

bool lock_take(void); /* false if it was held when this process was forked */
void lock_release(void);
extern atomic_bool lock_is_held;

/* Makes every thread of the process run a memory fence, so that their fast paths need none of their
 * own. heaps.h says how that is used. Returns false if the kernel cannot do it. */
bool barrier_on_all_threads(void);

#endif
