/* Algorithm EMA of Cam, Abd-El-Barr and Sait, "A High-Performance Hardware-Efficient Memory
 * Allocation Technique and Design".
 *
 * Level 0 is the bit vector, one bit a chunk. Above it stands the or-gate prefix circuit: gate p of
 * level i is 0 if the 2^i chunks from p on are all free, for every p and not just the aligned. */
#include "engines/chunks.h"

typedef struct Ema {
    Chunks circuit;
    unsigned top; /* the highest level that has been asked for; those above it are not evaluated */
} Ema;

static size_t level_length(size_t chunks, unsigned level) {
    return chunks - two_to(level) + 1;
}

/* The 64 bits from `position` on. */
static uint64_t window(const Bits *bits, size_t position) {
    const size_t index = position / WORD_BITS;
    const size_t shift = position % WORD_BITS;
    return bits_word(bits, index) >> shift |
           (shift == 0 ? 0 : bits_word(bits, index + 1) << (WORD_BITS - shift));
}

/* Evaluates the gates of level i that see any of the chunks from `first` to `end` - 1. Gate p joins
 * gates p and p + 2^(i-1) of the level below. Returns whether any of them changed. */
static bool settle(Chunks *circuit, unsigned i, size_t first, size_t end) {
    const Bits *const inputs = &circuit->levels[i - 1];
    Bits *const gates = &circuit->levels[i];
    bool changed = false;
    for (size_t index = (first < two_to(i) ? 0 : first - two_to(i) + 1) / WORD_BITS;
         index * WORD_BITS < end && index * WORD_BITS < gates->count; index++) {
        const uint64_t word =
            bits_word(inputs, index) | window(inputs, index * WORD_BITS + two_to(i - 1));
        changed |= word != bits_word(gates, index);
        bits_store(gates, index, word);
    }
    return changed;
}

/* Step 3, the binary countdown. Address bits are tried from the highest down: if an enabled
 * register has the bit set, all that lack it are disabled. A word of registers settles six bits. */
static size_t count_down(const Bits *gates) {
    static const uint64_t has_bit[] = {0xffffffff00000000, 0xffff0000ffff0000, 0xff00ff00ff00ff00,
                                       0xf0f0f0f0f0f0f0f0, 0xcccccccccccccccc, 0xaaaaaaaaaaaaaaaa};
    size_t address = 0;
    for (unsigned tier = gates->tier_count; tier-- > 0;) {
        uint64_t enabled = ~gates->tiers[tier][address];
        for (size_t bit = 0; bit < sizeof has_bit / sizeof *has_bit; bit++) {
            const bool any = (enabled & has_bit[bit]) != 0;
            enabled &= any ? has_bit[bit] : UINT64_MAX;
            address = address << 1 | any;
        }
    }
    return address;
}

/* Steps 4 and 5. */
static void invert(Ema *self, size_t first, size_t k, bool used) {
    bits_fill(&self->circuit.levels[0], first, first + k, used);
    for (unsigned i = 1; i <= self->top && settle(&self->circuit, i, first, first + k);) {
        i++;
    }
}

static void *allocate(void *state, size_t size) {
    Ema *const self = state;
    Chunks *const circuit = &self->circuit;
    const size_t k = chunks_for(circuit, size);
    const unsigned i = ceil_log2(k); /* the level selector */
    if (i >= circuit->level_count) {
        return NULL;
    }
    while (self->top < i) {
        settle(circuit, ++self->top, 0, circuit->count);
    }
    if (!bits_has_zero(&circuit->levels[i])) { /* Step 2 */
        return NULL;
    }
    const size_t first = count_down(&circuit->levels[i]);
    invert(self, first, k, true);
    return chunks_hand_out(circuit, first, k);
}

static void release(void *state, void *block) {
    Ema *const self = state;
    const size_t first = chunks_first(&self->circuit, block);
    invert(self, first, self->circuit.lengths[first], false);
}

static void *create(Geometry geometry) {
    return chunks_create(geometry, sizeof(Ema), level_length);
}

const Engine ema_engine = {
    .name = "ema",
    .has_arena = true,
    .inclusion = IN_ALL,
    .takes_chunks = true,
    .adjust = chunks_adjust,
    .create = create,
    .destroy = chunks_destroy,
    .alloc = allocate,
    .free = release,
    .locate = chunks_locate,
    .is_empty = chunks_all_levels_free,
    .metadata_bytes = chunks_metadata_bytes,
    .visit_free = chunks_visit_runs,
};
