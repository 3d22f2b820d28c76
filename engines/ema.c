/* Algorithm EMA of Cam, Abd-El-Barr and Sait, "A High-Performance Hardware-Efficient Memory
 * Allocation Technique and Design".
 *
 * Level 0 is the bit vector, one bit a chunk. Above it stands the or-gate prefix circuit: gate p of
 * level i is 0 if the 2^i chunks from p on are all free, for every p and not just the aligned. */
#include "engines/chunks.h"

typedef struct Ema {
    Chunks circuit;
    /* Hardware updates all gates at once, but software pays for each. So only the levels up to
     * `top` are kept up to date. The top level is dropped when it has gone unused for so long that
     * rebuilding it would be cheaper. */
    unsigned top;
    uint64_t now;                      /* counts the changes of the bit vector */
    uint64_t asked_at[MAX_LEVELS / 2]; /* when each level was last selected */
} Ema;

/* The gates, or chunks, from `first` to `end` - 1. */
typedef struct Span {
    size_t first, end;
} Span;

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

/* Evaluates a span of the gates of level i. Gate p joins gates p and p + 2^(i-1) of the level
 * below. Widens `changed` to hold every gate whose output changed. */
static void evaluate(Chunks *circuit, unsigned i, Span span, Span *changed) {
    const Bits *const inputs = &circuit->levels[i - 1];
    Bits *const gates = &circuit->levels[i];
    const size_t end = span.end < gates->count ? span.end : gates->count;
    for (size_t at = span.first / WORD_BITS * WORD_BITS; at < end; at += WORD_BITS) {
        const uint64_t word = inputs->tiers[0][at / WORD_BITS] | window(inputs, at + two_to(i - 1));
        const uint64_t flips = word ^ gates->tiers[0][at / WORD_BITS];
        if (flips != 0) {
            const size_t first = at + (size_t)__builtin_ctzll(flips);
            const size_t last = at + WORD_BITS - 1 - (size_t)__builtin_clzll(flips);
            changed->first = first < changed->first ? first : changed->first;
            changed->end = last >= changed->end ? last + 1 : changed->end;
            bits_store(gates, at / WORD_BITS, word);
        }
    }
}

/* Evaluates the gates of level i that have a changed input, and returns those that changed. */
static Span settle(Chunks *circuit, unsigned i, Span inputs) {
    const size_t half = two_to(i - 1);
    Span changed = {SIZE_MAX, 0};
    const Span by_second = {inputs.first > half ? inputs.first - half : 0,
                            inputs.end > half ? inputs.end - half : 0};
    if (by_second.end + WORD_BITS >= inputs.first) {
        inputs.first = by_second.first;
    } else {
        evaluate(circuit, i, by_second, &changed);
    }
    evaluate(circuit, i, inputs, &changed);
    return changed;
}

/* Step 3, the binary countdown, finds the highest gate that is 0. It decides the address one bit at
 * a time, from the top: if any candidate has that bit set, the candidates without it drop out. Each
 * 64-bit word decides six bits. */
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

/* Steps 4 and 5 mark k chunks as used or free, and update the gates above them. */
static void invert(Ema *self, size_t first, size_t k, bool used) {
    bits_fill(&self->circuit.levels[0], first, first + k, used);
    self->now++;
    while (self->top > 0 && self->now - self->asked_at[self->top] > self->circuit.levels[0].words) {
        self->top--;
    }
    Span changed = {first, first + k};
    for (unsigned i = 1; i <= self->top && changed.end != 0; i++) {
        changed = settle(&self->circuit, i, changed);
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
    self->asked_at[i] = self->now;
    while (self->top < i) {
        settle(circuit, ++self->top, (Span){0, circuit->count});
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

static bool is_empty(const void *state) {
    const Ema *const self = state;
    return chunks_levels_are_free(&self->circuit, self->top + 1);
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
    .is_empty = is_empty,
    .metadata_bytes = chunks_metadata_bytes,
    .visit_free = chunks_visit_runs,
};
