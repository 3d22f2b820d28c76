#include "harness/exercise/amount.h"

#include "harness/exercise/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { UNIT_SHIFT = 10, GROUP_DIGITS = 3 };

static const char digits[] = "0123456789";
static const uint64_t largest = (uint64_t)1 << LARGEST_ORDER;

static const struct {
    const char *name, *spellings;
} units[UNIT_COUNT] = {
    [UNIT_NONE] = {"", ""},
    [UNIT_BYTES] = {"bytes", "b byte bytes"},
    [UNIT_K] = {"K", "k kb kbs ki kib kbyte kbytes kilobyte kilobytes kibibyte kibibytes"},
    [UNIT_M] = {"M", "m mb mbs mi mib mbyte mbytes megabyte megabytes mebibyte mebibytes meg"},
    [UNIT_G] = {"G", "g gb gi gib gbyte gbytes gigabyte gigabytes gibibyte gibibytes"},
    [UNIT_T] = {"T", "tb tib tbyte tbytes terabyte terabytes t"},
    [UNIT_PAGES] = {"pages", "page pages"},
    [UNIT_FRAMES] = {"frames", "frame frames"},
    [UNIT_BLOCKS] = {"blocks", "blocks"},
    [UNIT_WORDS] = {"words", "word words"},
    [UNIT_UNITS] = {"units", "unit units"},
};

uint64_t unit_factor(Unit unit) {
    return is_in_bytes(unit) ? (uint64_t)1 << UNIT_SHIFT * (unit - UNIT_BYTES) : 1;
}

const char *unit_name(Unit unit) {
    return units[unit].name;
}

Unit unit_called(const char *word, size_t length) {
    for (Unit unit = UNIT_BYTES; unit < UNIT_COUNT; unit++) {
        if (is_among(word, length, units[unit].spellings)) {
            return unit;
        }
    }
    return UNIT_NONE;
}

uint64_t number_called(const char *word, size_t length) {
    return place_among(word, length,
                       "one two three four five six seven eight nine ten eleven twelve thirteen "
                       "fourteen fifteen sixteen");
}

bool starts_amount(const char *text) {
    const size_t length = word_length(text);
    const char *const next = text + length + strspn(text + length, " -");
    const Unit unit = unit_called(next, word_length(next));
    return isdigit((unsigned char)text[*text == '.']) ||
           (number_called(text, length) != 0 && unit != UNIT_NONE && unit <= UNIT_FRAMES);
}

/* Reads a whole number such as 1,500, 2^10, 0x40 or "two". A huge one never wraps around. */
static const char *read_whole(const char **text, Amount *amount, uint64_t *whole) {
    const char *at = *text;
    char *end = NULL;
    if (isalpha((unsigned char)*at)) {
        *whole = number_called(at, word_length(at));
        *text += word_length(at);
        return NULL;
    }
    amount->is_hex = at[0] == '0' && tolower(at[1]) == 'x' && isxdigit((unsigned char)at[2]);
    *whole = *at == '.' ? 0 : strtoull(at, &end, amount->is_hex ? 16 : 10);
    const bool may_group = end != NULL && !amount->is_hex && end - at <= GROUP_DIGITS && *at != '0';
    at = end != NULL ? end : at;
    for (; *at == ',' && isdigit((unsigned char)at[1]); at += 1 + GROUP_DIGITS) {
        if (!may_group || strspn(at + 1, digits) != GROUP_DIGITS) {
            return "this comma is ambiguous; write 1.5K, 1,500, or a space between two sizes";
        }
        *whole = *whole > largest ? *whole : *whole * WHOLE + strtoull(at + 1, NULL, 10);
        amount->has_commas = true;
    }
    const size_t power = *at == '^' ? 1 : strncmp(at, "**", 2) == 0 ? 2 : 0;
    if (*whole == 2 && power != 0 && isdigit((unsigned char)at[power])) {
        const uint64_t exponent = strtoull(at + power, &end, 10);
        *whole = exponent > LARGEST_ORDER ? UINT64_MAX : (uint64_t)1 << exponent;
        at = end;
    }
    *text = at;
    return NULL;
}

/* In "A 100 B 200", B is a name. It is a unit in "1. request 100 B 2. request". */
static bool is_next_name(const char *word, size_t length) {
    const char *const after = word + length + strspn(word + length, " \t");
    const size_t count = strspn(after, digits);
    const bool has_size = count != 0 && after[count] != ')' && strncmp(after + count, ". ", 2) != 0;
    const bool acts = is_among(
        after, word_length(after),
        "requests needs asks arrives releases is leaves ends terminates exits finishes frees");
    return length == 1 && strchr("BG", *word) != NULL &&
           (has_size || acts || *after == ':' || *after == '=');
}

static void read_unit(const char **text, Amount *amount) {
    const char *word = *text + strspn(*text, " \t-");
    size_t length = word_length(word);
    if (word != *text && is_next_name(word, length)) {
        return;
    }
    const bool has_adjective = is_among(word, length, "free contiguous physical");
    if (has_adjective) {
        word += length + strspn(word + length, " ");
        length = word_length(word);
    }
    const Unit unit = unit_called(word, length);
    if (unit == UNIT_NONE || (has_adjective && unit < UNIT_PAGES)) {
        return;
    }
    amount->unit = unit;
    *text = word + length;
    word = *text + strspn(*text, " -");
    length = word_length(word);
    if (is_among(word, length, amount->unit == UNIT_PAGES ? "frame frames" : "byte bytes")) {
        *text = word + length;
    }
}

const char *read_amount(const char **text, Amount *amount) {
    *amount = (Amount){.is_given = true};
    uint64_t whole = 0;
    uint64_t fraction = 0;
    const char *const problem = read_whole(text, amount, &whole);
    if (problem != NULL) {
        return problem;
    }
    if (**text == '.' && isdigit((unsigned char)(*text)[1])) {
        uint64_t place = WHOLE;
        for (++*text; isdigit((unsigned char)**text); ++*text) {
            place /= 10;
            if (place == 0 && **text != '0') {
                return "a size may have three decimals at most";
            }
            fraction += place * (uint64_t)(**text - '0');
        }
    }
    read_unit(text, amount);
    amount->thousandths = whole * WHOLE + fraction;
    return whole > largest / unit_factor(amount->unit) ? "it is too large; the limit is 1024T"
                                                       : NULL;
}

const char *parse_amount(const char *text, Amount *amount) {
    text += strspn(text, " ");
    if (!isdigit((unsigned char)text[*text == '.'])) {
        return "it is not a number";
    }
    const char *const problem = read_amount(&text, amount);
    if (problem == NULL && text[strspn(text, " ")] != '\0') {
        return "after the number, only a unit may follow, such as K, bytes or pages";
    }
    return problem;
}
