#include "harness/exercise/match.h"

#include "harness/exercise/words.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { SHORT_NAME = 4 };

static const char slot_names[] = "MEMORY SMALLEST HEADER BASE LARGEST PAGE SIZE AMOUNT ID NUMBER "
                                 "STEP TIME ORDER COUNT NTH EACH TAG NAME UNIT WORD A END QUERY";

uint64_t count_of(const Token *token, Slot slot) {
    if (slot == SLOT_COUNT && token->kind == KIND_AMOUNT) {
        const bool counts = token->amount.unit == UNIT_NONE || token->amount.unit == UNIT_BLOCKS;
        return counts && token->amount.thousandths % WHOLE == 0 ? token->amount.thousandths / WHOLE
                                                                : 0;
    }
    const size_t length = strlen(token->text);
    return slot == SLOT_COUNT
               ? number_called(token->text, length)
               : place_among(token->text, length,
                             "first second third fourth fifth sixth seventh eighth ninth tenth");
}

/* Whether a word looks like a name, such as A, P1 or BUF. The x of "100K x2" does not. */
static bool is_tag(const Token *token) {
    const size_t length = strlen(token->text);
    const bool is_in_capitals = strspn(token->text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == length;
    const Token *const before = *token[-1].text == '(' ? token - 2 : token - 1;
    const bool multiplies = *token->text == 'x' && before->kind == KIND_AMOUNT;
    return !multiplies && (length == 1 || strpbrk(token->text, "0123456789_") != NULL ||
                           (is_in_capitals && length < SHORT_NAME));
}

/* A word after a colon, or after an exercise's number, also counts as starting a sentence. */
static bool starts_sentence(const Token *token) {
    return token[-1].kind == KIND_STOP || *token[-1].text == ':' ||
           (token[-2].kind == KIND_STOP && token[-1].kind == KIND_AMOUNT);
}

static bool fills(const Token *token, Slot slot) {
    const size_t length = strlen(token->text);
    switch (slot) {
    case SLOT_ID:
    case SLOT_STEP:
    case SLOT_ORDER:
        return token->kind == KIND_AMOUNT && is_bare_count(token->amount) && !token->amount.is_hex;
    case SLOT_NUMBER:
    case SLOT_TIME:
        return token->kind == KIND_AMOUNT && token->amount.unit == UNIT_NONE;
    case SLOT_COUNT:
    case SLOT_NTH:
        return count_of(token, slot) != 0;
    case SLOT_EACH:
        return is_among(token->text, length, "each apiece");
    case SLOT_TAG:
        return token->kind == KIND_WORD && is_tag(token);
    case SLOT_NAME:
    case SLOT_WORD:
        return token->kind == KIND_WORD;
    case SLOT_UNIT:
        return unit_called(token->text, length) != UNIT_NONE;
    case SLOT_A:
        return strcmp(token->text, "a") == 0 || strcasecmp(token->text, "an") == 0 ||
               (strcmp(token->text, "A") == 0 && starts_sentence(token));
    case SLOT_END:
        return token->kind == KIND_STOP;
    case SLOT_QUERY:
        return *token->text == '?';
    default:
        return token->kind == KIND_AMOUNT;
    }
}

/* ---- Walking a pattern ----------------------------------------------------------------------- */

/* The part of a pattern that is still to match: the text from `at` to `end`, and then `next`. */
typedef struct Rest {
    const char *at, *end;
    const struct Rest *next;
} Rest;

typedef struct Search {
    Clause now, best;
    bool has_fit;
} Search;

/* An item is a word, or a group with all that is in it. Spaces stand around each bracket. */
static const char *end_of_item(const char *at) {
    for (int depth = 0;; at++) {
        at += *at == '!' || *at == '&' ? 1 : 0;
        depth += *at == '(' || *at == '[' || *at == '{' ? 1 : 0;
        depth -= *at == ')' || *at == ']' || *at == '}' ? 1 : 0;
        while (*at != ' ' && *at != '\0') { /* for so short a word, quicker than strcspn */
            at++;
        }
        if (depth == 0) {
            return at;
        }
    }
}

static bool is_one_of(const char *at, const char *end, const Token *token) {
    const size_t length = strlen(token->text);
    for (; at < end && token->kind != KIND_STOP; at += strcspn(at, "| ") + 1) {
        at += *at == '\\' ? 1 : 0;
        const bool is_alike =
            length == 1 ? *at == *token->text : strncasecmp(at, token->text, length) == 0;
        if (is_alike && strchr("| ", at[length]) != NULL) {
            return true;
        }
    }
    return false;
}

static const char *phrase_called(const char *name, size_t length) {
    const Phrase *phrase = phrases;
    while (strncmp(phrase->name, name, length) != 0 || phrase->name[length] != '\0') {
        phrase++;
        assert(phrase->text != NULL);
    }
    return phrase->text;
}

/* NOLINTBEGIN(misc-no-recursion): as deep as a clause is long */
static void walk(Search *search, const Rest *rest, const Token *token);

/* Tries each part between the slashes. */
static void walk_choices(Search *search, Rest choices, const Token *token) {
    Rest choice = choices;
    for (const char *at = choices.at; at < choices.end; at = end_of_item(at) + 1) {
        if (*at == '/') {
            choice.end = at;
            walk(search, &choice, token);
            choice.at = at + 2;
        }
    }
    choice.end = choices.end;
    walk(search, &choice, token);
}

static bool fits_between(const char *at, const char *end, const Token *first) {
    Search search; /* not zeroed, which would take longer than most searches do */
    search.now.first = first;
    search.has_fit = false;
    walk_choices(&search, (Rest){at, end, NULL}, first);
    return search.has_fit;
}

static void walk(Search *search, const Rest *rest, const Token *token) {
    while (rest != NULL && rest->at >= rest->end) {
        rest = rest->next;
    }
    if (rest == NULL) {
        if (!search->has_fit || token > search->best.end) {
            search->has_fit = true;
            search->now.end = token;
            search->best = search->now;
        }
        return;
    }
    const char *const at = rest->at;
    const char *const end = end_of_item(at);
    const Rest after = {end + 1, rest->end, rest->next};
    if (*at == '&' || *at == '!') {
        if (fits_between(at + 1, end, token) == (*at == '&')) {
            walk(search, &after, token);
        }
    } else if (*at == '<') {
        const char *const text = phrase_called(at + 1, (size_t)(end - at - 2));
        walk_choices(search, (Rest){text, text + strlen(text), &after}, token);
    } else if (strchr("([{", *at) != NULL) {
        walk_choices(search, (Rest){at + 2, end - 2, *at == '{' ? rest : &after}, token);
        if (*at != '(') {
            walk(search, &after, token);
        }
    } else if (token - search->now.first < CLAUSE_TOKENS) {
        const bool is_slot = isupper((unsigned char)*at);
        const Slot slot =
            is_slot ? (Slot)(place_among(at, (size_t)(end - at), slot_names) - 1) : SLOT_WORD;
        if (is_slot ? fills(token, slot) : is_one_of(at, end, token)) {
            search->now.slots[token - search->now.first] = slot;
            walk(search, &after, token->kind == KIND_STOP ? token : token + 1);
        }
    }
}
/* NOLINTEND(misc-no-recursion) */

bool fits(const char *text, const Token *first) {
    return fits_between(text, text + strlen(text), first);
}

size_t length_of(const char *text, const Token *first) {
    Search search = {.now.first = first, .best.end = first};
    walk_choices(&search, (Rest){text, text + strlen(text), NULL}, first);
    return (size_t)(search.best.end - first);
}

Clause clause_at(const Token *first, Place place) {
    Search search = {.now.first = first, .best = {.first = first, .end = first}, .has_fit = true};
    for (const Pattern *pattern = patterns; pattern->text != NULL; pattern++) {
        search.now.pattern = pattern;
        if ((pattern->places & place) != 0) {
            const char *const text = pattern->text;
            walk_choices(&search, (Rest){text, text + strlen(text), NULL}, first);
        }
    }
    return search.best;
}
