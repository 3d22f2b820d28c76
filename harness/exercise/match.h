/* Fitting tokens to the patterns. */
#ifndef HARNESS_EXERCISE_MATCH_H
#define HARNESS_EXERCISE_MATCH_H

#include "harness/exercise/patterns.h"

enum { CLAUSE_TOKENS = 96 };

/* A slot is a word in capitals in a pattern. The first GIVEN_COUNT are MEMORY, SMALLEST, etc. */
typedef enum Slot {
    SLOT_SIZE = GIVEN_COUNT,
    SLOT_AMOUNT, /* any amount, whose value is not used */
    SLOT_ID,     /* a number that is a name */
    SLOT_NUMBER, /* an unused number, as in "figure 7.6" */
    SLOT_STEP,   /* a step's number */
    SLOT_TIME,
    SLOT_ORDER, /* of the memory: 2^ORDER pages */
    SLOT_COUNT, /* 3 or three */
    SLOT_NTH,   /* third */
    SLOT_EACH,
    SLOT_TAG,  /* a word that looks like a name: A, P1 or BUF */
    SLOT_NAME, /* any word, as a name */
    SLOT_UNIT,
    SLOT_WORD, /* any word, which is not used */
    SLOT_A,    /* the article, and not the name */
    SLOT_END,
    SLOT_QUERY /* an end with a question mark */
} Slot;

typedef struct Clause {
    const Pattern *pattern; /* NULL if none fits */
    const Token *first, *end;
    Slot slots[CLAUSE_TOKENS]; /* that each token fills; SLOT_WORD if none */
} Clause;

/* The longest clause that starts at `first`. In a tie, the earlier pattern wins. */
Clause clause_at(const Token *first, Place place);

/* Whether a pattern's text fits from this token on. */
bool fits(const char *text, const Token *first);

/* How many tokens a pattern's text matches at most, from this token on; 0 if it does not fit. */
size_t length_of(const char *text, const Token *first);

/* The value of a token that fills SLOT_COUNT or SLOT_NTH, or else 0. */
uint64_t count_of(const Token *token, Slot slot);

#endif
