#include "preload/lock.h"

#include "preload/layout.h"

#include <errno.h>
#include <pthread.h>
#include <sys/syscall.h>

enum { BARRIER = 8, REGISTER_FOR_BARRIER = 16 }; /* membarrier's; musl has no header for them */

/* All zeros is an unlocked mutex, so the kernel's wiping the page at a fork unlocks it. */
typedef struct Lock {
    pthread_mutex_t mutex;
    pid_t process;
} Lock;

static Lock unwiped_lock, *lock = &unwiped_lock;
atomic_bool lock_is_held; /* not in the wiped page, so a child inherits its value */

static bool membarrier(int command) {
    const int saved_errno = errno;
    const bool done = syscall(SYS_membarrier, command, 0, 0) == 0;
    errno = saved_errno;
    return done;
}

/* Registers for the barrier at once, since that takes milliseconds after a second thread starts. */
void lock_start(void) {
    Lock *const page = pages_map(sizeof *page);
    if (page != NULL) {
        pages_advise(page, sizeof *page, MADV_WIPEONFORK);
        lock = page;
    }
    membarrier(REGISTER_FOR_BARRIER);
}

/* For emulators and old kernels, which do not wipe the page. */
static void wipe_in_child(void) {
    if (lock->process != 0 && lock->process != getpid()) {
        *lock = (Lock){.mutex = PTHREAD_MUTEX_INITIALIZER};
    }
}

__attribute__((constructor)) static void watch_forks(void) {
    pthread_atfork(NULL, NULL, wipe_in_child);
}

bool lock_take(void) {
    pthread_mutex_lock(&lock->mutex);
    if (RARELY(lock->process == 0)) {
        lock->process = getpid();
    }
    const bool was_held = PEEK(lock_is_held);
    POKE(lock_is_held, true);
    atomic_signal_fence(memory_order_seq_cst);
    return !was_held;
}

void lock_release(void) {
    ASSERT(lock_is_held);
    atomic_store_explicit(&lock_is_held, false, memory_order_release);
    pthread_mutex_unlock(&lock->mutex);
}

bool barrier_on_all_threads(void) {
    return membarrier(BARRIER);
}
