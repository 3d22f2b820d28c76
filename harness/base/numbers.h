/* Numbers as people type and read them. A parser returns NULL, or what is wrong with the text. */
#ifndef HARNESS_BASE_NUMBERS_H
#define HARNESS_BASE_NUMBERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Range {
    unsigned first, last;
} Range;

typedef struct SizeText {
    char text[24];
} SizeText;

/* The text of -b and -s, or NULL for one that was not given. A run and an exercise each parse it in
 * their own way, since an exercise has more units. */
typedef struct TypedSizes {
    const char *block, *memory;
} TypedSizes;

/* Reads 524288, 512k, "512 KB", 1.5MiB or 0x80000. A fraction of a byte rounds up, and sets
 * `rounded`. Zero is an error. */
const char *parse_size(const char *text, size_t *size, bool *rounded);

/* Reads a whole number, decimal or with 0x. */
const char *parse_count(const char *text, uint64_t *count);

/* Reads N or N-N, from 1 up. Values past UINT_MAX become UINT_MAX. */
const char *parse_range(const char *text, Range *range);

/* The exact size in the shortest form that parse_size reads back: 512K, 1000. */
SizeText size_exact(size_t size);

/* The size to about three digits: 96 B, 1.5 KiB, 213 MiB. */
SizeText size_rough(size_t size);

/* The time to three digits, in a unit that suits it: 840 ns, 31.2 us, 1.50 ms. */
SizeText time_rough(double seconds);

#endif
