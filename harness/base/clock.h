#ifndef HARNESS_BASE_CLOCK_H
#define HARNESS_BASE_CLOCK_H

#include <stdint.h>
#include <time.h>

enum { NS_PER_MS = 1000000, NS_PER_SECOND = 1000000000 };

static inline uint64_t read_ns(clockid_t clock) {
    struct timespec now = {0, 0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NS_PER_SECOND + (uint64_t)now.tv_nsec;
}

static inline uint64_t clock_ns(void) {
    return read_ns(CLOCK_MONOTONIC);
}

/* How long this thread has had a processor. It is slow to read, and on some systems coarse. */
static inline uint64_t processor_ns(void) {
    return read_ns(CLOCK_THREAD_CPUTIME_ID);
}

/* Returns the smaller of a wall time and a processor time, which leaves out any wait for a
 * processor. The caller reads processor_ns first and last, so that the processor time is the
 * smaller only if the thread did wait. */
static inline uint64_t without_waiting(uint64_t elapsed_ns, uint64_t running_ns) {
    return running_ns != 0 && running_ns < elapsed_ns ? running_ns : elapsed_ns;
}

static inline double seconds_since(uint64_t start_ns) {
    return (double)(clock_ns() - start_ns) / (double)NS_PER_SECOND;
}

#endif
