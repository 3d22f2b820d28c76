/* A seeded generator (SplitMix64), so that one seed gives the same requests on every machine. */
#ifndef WORKLOADS_RANDOM_H
#define WORKLOADS_RANDOM_H

#include <stdint.h>

typedef struct Random {
    uint64_t state; /* starts as the seed */
} Random;

/* Spreads every bit of `value` over the whole word. */
static inline uint64_t random_mix(uint64_t value) {
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9U;
    value = (value ^ (value >> 27)) * 0x94d049bb133111ebU;
    return value ^ (value >> 31);
}

/* Uniform in 0 .. bound - 1, to within bound / 2^32. */
static inline uint32_t random_below(Random *random, uint32_t bound) {
    random->state += 0x9e3779b97f4a7c15U;
    return (uint32_t)((random_mix(random->state) >> 32) * bound >> 32);
}

#endif
