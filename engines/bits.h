/* A vector of bits, worked on a word at a time: 0 is free and 1 is used. Bits past its end read 1.
 *
 * Hardware looks at all bits at once. To find a 0 quickly in software, the bits have tiers of
 * summaries above them, each with one bit for a word of the tier below: 1 if that word is all 1s.
 */
#ifndef ENGINES_BITS_H
#define ENGINES_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { WORD_BITS = 64, MAX_TIERS = 6 /* for up to 2^36 bits */ };

typedef struct Bits {
    uint64_t *tiers[MAX_TIERS]; /* tier 0 is the bits; the top tier is one word */
    unsigned tier_count;
    size_t count;
    size_t words; /* in all tiers */
} Bits;

/* Makes `count` bits, all 0. False if out of memory. A zeroed Bits may be destroyed too. */
bool bits_create(Bits *bits, size_t count);
void bits_destroy(Bits *bits);

static inline uint64_t bits_word(const Bits *bits, size_t index) {
    return index * WORD_BITS < bits->count ? bits->tiers[0][index] : UINT64_MAX;
}

static inline bool bits_get(const Bits *bits, size_t position) {
    return (bits_word(bits, position / WORD_BITS) >> position % WORD_BITS & 1) != 0;
}

static inline bool bits_has_zero(const Bits *bits) {
    return bits->tiers[bits->tier_count - 1][0] != UINT64_MAX;
}

/* Sets a word of the vector. Its bits past the end must be 1. */
static inline void bits_store(Bits *bits, size_t index, uint64_t word) {
    for (unsigned tier = 0;; tier++, index /= WORD_BITS) {
        const bool was_full = bits->tiers[tier][index] == UINT64_MAX;
        bits->tiers[tier][index] = word;
        if (was_full == (word == UINT64_MAX) || tier + 1 == bits->tier_count) {
            return;
        }
        word = bits->tiers[tier + 1][index / WORD_BITS] ^ (uint64_t)1 << index % WORD_BITS;
    }
}

/* Sets the bits from `first` to `end` - 1, leaving out any past the end of the vector. */
static inline void bits_fill(Bits *bits, size_t first, size_t end, bool value) {
    for (end = end < bits->count ? end : bits->count; first < end;) {
        const size_t index = first / WORD_BITS;
        const size_t stop = end < (index + 1) * WORD_BITS ? end : (index + 1) * WORD_BITS;
        const uint64_t mask = UINT64_MAX >> (WORD_BITS - (stop - first)) << first % WORD_BITS;
        const uint64_t word = bits->tiers[0][index];
        bits_store(bits, index, value ? word | mask : word & ~mask);
        first = stop;
    }
}

/* The position of the lowest 0, of which there must be one. */
size_t bits_first_zero(const Bits *bits);

/* The first position from `from` on that holds `value`, or `count`. */
size_t bits_next(const Bits *bits, size_t from, bool value);

#endif
