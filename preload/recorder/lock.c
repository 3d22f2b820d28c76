#include "preload/recorder/lock.h"

#include <errno.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* Most holders are done within the spins. Sleeping lets one of a lower priority finish. */
enum { SPINS = 200, YIELDS = 20, DOZE_NS = 50000 };

void doze(void) {
    const int saved_errno = errno;
    syscall(SYS_nanosleep, &(struct timespec){0, DOZE_NS}, NULL);
    errno = saved_errno;
}

void lock_wait(Lock *lock) {
    for (unsigned tries = 0; atomic_load_explicit(&lock->held, memory_order_relaxed) ||
                             atomic_exchange_explicit(&lock->held, true, memory_order_acquire);
         tries++) {
        if (tries > SPINS + YIELDS) {
            doze();
        } else if (tries > SPINS) {
            sched_yield();
        }
    }
}
