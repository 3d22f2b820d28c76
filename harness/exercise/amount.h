/* A size as an exercise prints it: 100 K, 6-KB, 1,500 bytes, 2^10, 8 pages. */
#ifndef HARNESS_EXERCISE_AMOUNT_H
#define HARNESS_EXERCISE_AMOUNT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Sizes are kept in thousandths, so that 3.6K stays 3.6K in every sum. */
enum { WHOLE = 1000, LARGEST_ORDER = 50 };

typedef enum Unit {
    UNIT_NONE,
    UNIT_BYTES,
    UNIT_K,
    UNIT_M,
    UNIT_G,
    UNIT_T,
    UNIT_PAGES, /* this unit and the later ones have no fixed size in bytes */
    UNIT_FRAMES,
    UNIT_BLOCKS,
    UNIT_WORDS,
    UNIT_UNITS,
    UNIT_COUNT
} Unit;

typedef struct Amount {
    uint64_t thousandths; /* of its unit */
    Unit unit;
    bool is_given, has_commas, is_hex;
    uint64_t line; /* 0 if an option gave it */
} Amount;

static inline bool is_in_bytes(Unit unit) {
    return unit >= UNIT_BYTES && unit <= UNIT_T;
}

static inline bool is_bare_count(Amount amount) {
    return amount.unit == UNIT_NONE && amount.thousandths % WHOLE == 0;
}

/* The bytes in one unit, such as 1024 for K. It is 1 for pages and the like. */
uint64_t unit_factor(Unit unit);
const char *unit_name(Unit unit);

/* The unit that a word names, or UNIT_NONE. */
Unit unit_called(const char *word, size_t length);

/* The value of a word from "one" to "sixteen", or else 0. */
uint64_t number_called(const char *word, size_t length);

/* Whether a text starts with a number in digits, or with words such as "two megabytes". */
bool starts_amount(const char *text);

/* Reads the amount at *text, and moves past it. Returns NULL, or what is wrong. */
const char *read_amount(const char **text, Amount *amount);

/* The same for a text that holds nothing else. */
const char *parse_amount(const char *text, Amount *amount);

#endif
