#include "engines/bits.h"

#include <stdlib.h>

static size_t words_for(size_t count) {
    return (count + WORD_BITS - 1) / WORD_BITS;
}

bool bits_create(Bits *bits, size_t count) {
    *bits = (Bits){.count = count};
    size_t length = count;
    do {
        length = words_for(length);
        bits->words += length;
        bits->tier_count++;
    } while (length > 1);
    uint64_t *words = bits->tier_count > MAX_TIERS ? NULL : calloc(bits->words, sizeof *words);
    bits->tiers[0] = words;
    for (unsigned tier = 0; words != NULL && tier < bits->tier_count; tier++) {
        bits->tiers[tier] = words;
        if (count % WORD_BITS != 0) {
            words[count / WORD_BITS] = UINT64_MAX << count % WORD_BITS;
        }
        count = words_for(count);
        words += count;
    }
    return words != NULL;
}

void bits_destroy(Bits *bits) {
    free(bits->tiers[0]);
}

size_t bits_first_zero(const Bits *bits) {
    size_t position = 0;
    for (unsigned tier = bits->tier_count; tier-- > 0;) {
        position = position * WORD_BITS + (size_t)__builtin_ctzll(~bits->tiers[tier][position]);
    }
    return position;
}

size_t bits_next(const Bits *bits, size_t from, bool value) {
    for (; from < bits->count; from = (from / WORD_BITS + 1) * WORD_BITS) {
        const uint64_t word = bits_word(bits, from / WORD_BITS);
        const uint64_t matches = (value ? word : ~word) >> from % WORD_BITS;
        if (matches != 0) {
            return from + (size_t)__builtin_ctzll(matches);
        }
    }
    return bits->count;
}
