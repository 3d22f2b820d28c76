/* A lock that costs one atomic instruction when nobody else wants it, and none in a program with
 * one thread. A pthread mutex takes two, and this lock is taken for every request. */
#ifndef PRELOAD_RECORDER_LOCK_H
#define PRELOAD_RECORDER_LOCK_H

#include <stdatomic.h>
#include <stdbool.h>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define SINGLE_THREADED __libc_single_threaded
#else
#define SINGLE_THREADED false
#endif

/* With any other model, a thread's first access may call malloc. */
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

typedef struct Lock {
    atomic_bool held;
} Lock;

void lock_wait(Lock *lock);

/* Returns whether it took the lock, which is what lock_release must be told. */
static inline bool lock_take(Lock *lock) {
    const bool needed = !SINGLE_THREADED;
    if (needed && atomic_exchange_explicit(&lock->held, true, memory_order_acquire)) {
        lock_wait(lock);
    }
    return needed;
}

static inline void lock_release(Lock *lock, bool taken) {
    if (taken) {
        atomic_store_explicit(&lock->held, false, memory_order_release);
    }
}

/* Sleeps for a moment. Unlike nanosleep it keeps errno, and is no cancellation point. */
void doze(void);

#endif
