#include "harness/base/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { UNIT_SHIFT = 10, UNIT = 1 << UNIT_SHIFT };

static const char unit_letters[] = "KMGT";
static const size_t largest_size = (SIZE_MAX >> 2) + 1; /* so that rounding up cannot wrap */

static const char *skip_spaces(const char *text) {
    while (isspace((unsigned char)*text)) {
        text++;
    }
    return text;
}

static bool is_hex(const char *text) {
    return strncasecmp(text, "0x", 2) == 0 && isxdigit((unsigned char)text[2]);
}

/* Reads a number at *text and moves past it. The base is explicit, so a leading 0 is not octal. */
static const char *read_number(const char **text, uint64_t *value) {
    const char *start = skip_spaces(*text);
    if (*start == '-') {
        return "it is negative";
    }
    start += *start == '+';
    if (!isdigit((unsigned char)*start)) {
        return *start == '\0' ? "a number is missing" : "it is not a number";
    }
    char *end;
    errno = 0;
    *value = strtoull(start, &end, is_hex(start) ? 16 : 10);
    *text = end;
    return errno == ERANGE ? "it is too large" : NULL;
}

/* Reads K, KB, KiB, B, bytes or nothing, in any case, as a power of two. */
static bool read_unit(const char *text, unsigned *shift) {
    text = skip_spaces(text);
    const char *const letter =
        *text == '\0' ? NULL : strchr(unit_letters, toupper((unsigned char)*text));
    *shift = letter == NULL ? 0 : UNIT_SHIFT * (unsigned)(letter - unit_letters + 1);
    if (letter != NULL) {
        text += strncasecmp(text + 1, "ib", 2) == 0 || strcasecmp(text + 1, "i") == 0 ? 2 : 1;
    }
    const char *const endings[] = {"bytes", "byte", "b", ""};
    size_t index = 0;
    while (strncasecmp(text, endings[index], strlen(endings[index])) != 0) {
        index++;
    }
    return *skip_spaces(text + strlen(endings[index])) == '\0';
}

/* 0.DIGITS * 2^shift, rounded up: long multiplication from the last digit, so it is exact. */
static uint64_t scale_fraction(const char *digits, size_t count, unsigned shift, bool *rounded) {
    uint64_t carry = 0;
    while (count > 0) {
        carry += (uint64_t)(digits[--count] - '0') << shift;
        *rounded = *rounded || carry % 10 != 0;
        carry /= 10;
    }
    return carry + *rounded;
}

const char *parse_size(const char *text, size_t *size, bool *rounded) {
    uint64_t whole = 0;
    text = skip_spaces(text);
    const bool hex = is_hex(text + (*text == '+'));
    const bool bare_fraction = text[0] == '.' && isdigit((unsigned char)text[1]);
    const char *const problem = bare_fraction ? NULL : read_number(&text, &whole);
    if (problem != NULL) {
        return problem;
    }
    const bool has_point = *text == '.' && !hex;
    const char *const fraction = text + has_point;
    const size_t digits = strspn(fraction, "0123456789");
    unsigned shift;
    if (strchr(text, ',') != NULL) {
        return "a comma is ambiguous; write 1500 or 1.5K";
    }
    if (!read_unit(fraction + digits, &shift)) {
        return "after the number, only a unit may follow: B, K, M, G or T";
    }
    if (has_point && shift == 0) {
        return "a point without a unit is ambiguous; write 1500 or 1.5K";
    }
    *rounded = false;
    const uint64_t bytes = (whole << shift) + scale_fraction(fraction, digits, shift, rounded);
    if (whole > (uint64_t)largest_size >> shift || bytes > largest_size) {
        return "it is too large";
    }
    *size = (size_t)bytes;
    return bytes == 0 ? "it must not be zero" : NULL;
}

const char *parse_count(const char *text, uint64_t *count) {
    const char *const problem = read_number(&text, count);
    return problem == NULL && *skip_spaces(text) != '\0' ? "it is not a whole number" : problem;
}

static unsigned saturate(uint64_t value) {
    return value > UINT_MAX ? UINT_MAX : (unsigned)value;
}

const char *parse_range(const char *text, Range *range) {
    uint64_t first = 0;
    const char *problem = read_number(&text, &first);
    uint64_t last = first;
    text = skip_spaces(text);
    if (problem == NULL && *text != '\0') {
        problem = *text == '-' ? parse_count(text + 1, &last) : "it is neither N nor a range N-N";
    }
    if (problem != NULL) {
        return problem;
    }
    *range = (Range){saturate(first), saturate(last)};
    if (first > last) {
        return "the range runs backwards";
    }
    return first == 0 ? "it must be 1 or more" : NULL;
}

SizeText size_exact(size_t size) {
    SizeText result;
    size_t unit = 0;
    for (; size != 0 && size % UNIT == 0 && unit < strlen(unit_letters); unit++) {
        size /= UNIT;
    }
    snprintf(result.text, sizeof result.text, "%zu%.*s", size, unit > 0,
             unit_letters + unit - (unit > 0));
    return result;
}

SizeText size_rough(size_t size) {
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    SizeText result;
    double value = (double)size;
    size_t unit = 0;
    for (; value >= (double)UNIT; unit++) {
        value /= (double)UNIT;
    }
    snprintf(result.text, sizeof result.text, value < 999.5 ? "%.3g %s" : "%.0f %s", value,
             units[unit]);
    return result;
}

SizeText time_rough(double seconds) {
    static const char *const units[] = {"ns", "us", "ms", "s"};
    SizeText result;
    double value = seconds * 1e9;
    size_t unit = 0;
    for (; value >= 999.5 && unit + 1 < sizeof units / sizeof *units; unit++) {
        value /= 1000;
    }
    snprintf(result.text, sizeof result.text, "%.*f %s", value < 9.995 ? 2 : value < 99.95, value,
             units[unit]);
    return result;
}
