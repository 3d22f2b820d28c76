/* What the classic engines have in common: an arena, and sizes that are powers of two. */
#ifndef ENGINES_ARENA_H
#define ENGINES_ARENA_H

#include "engines/engine.h"

enum { MAX_LEVELS = 64 };

/* The smallest k with 2^k >= value. */
static inline unsigned ceil_log2(size_t value) {
    return value <= 1 ? 0 : 64U - (unsigned)__builtin_clzll(value - 1);
}

static inline size_t two_to(unsigned exponent) {
    return (size_t)1 << exponent;
}

/* Untouched memory from the start of a page, to be given back with free; NULL if there is none. */
unsigned char *arena_create(size_t size);

/* An Engine.adjust for a design whose memory is one block that is halved again and again. */
const char *arena_round_to_power_of_two(Geometry *geometry);

#endif
