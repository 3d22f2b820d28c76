/* The course's workload: Ackermann's function, where each call holds a block of random size. */
#ifndef ACKERMAN_H
#define ACKERMAN_H

#include "workloads/workload.h"

enum {
    ACKERMAN_MAX_N = 3,             /* A(4,1) alone takes 2.9 billion calls */
    ACKERMAN_MIN_REQUEST = 4,       /* the course's smallest request, in bytes */
    ACKERMAN_MAX_REQUEST = 1 << 19, /* the course's largest request, 512 KiB */
    ACKERMAN_PERCENTAGES = 100,     /* a size is 0% to 99% of a power of two */
    ACKERMAN_MAX_DEPTH = 1 << 15    /* this many nested calls fit an 8 MiB stack, even with ASan */
};

/* Makes the requests of A(n,m), and returns its value. Needs 1 <= n <= ACKERMAN_MAX_N, a depth
 * within ACKERMAN_MAX_DEPTH, and a max_request that is a power of two from ACKERMAN_MIN_REQUEST to
 * ACKERMAN_MAX_REQUEST. */
uint64_t ackerman_run(const WorkloadParams *params, Sink *sink);

/* The course's formula, for an exponent in 1..19 and a percentage in 0..99. */
size_t ackerman_request_size(uint32_t exponent, uint32_t percent);

/* ---- For the harness: workloads/ackerman_sweep.c -------------------------------------------- */

/* ackerman_run as a workload, and the limits of its n and m. */
extern const Workload ackerman_workload;
extern const Sweep ackerman_sweep;

/* The most calls that are active at once in A(n,m), or UINT64_MAX if that is too many to count. */
uint64_t ackerman_depth(unsigned n, unsigned m);

/* The number of calls in A(n,m), for a depth within ACKERMAN_MAX_DEPTH. */
uint64_t ackerman_calls(unsigned n, unsigned m);

/* Returns the largest max_request for which `depth` live blocks almost surely fit in a buddy arena.
 * If even small requests do not fit, it returns the largest max_request that fits one basic
 * block. */
size_t ackerman_largest_cap(Scale scale, uint64_t depth);

/* The same for an allocator that puts a header in each block. */
size_t ackerman_cap_with_header(Scale scale, uint64_t depth, size_t header_bytes);

#endif
