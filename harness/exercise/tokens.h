/* An exercise's text as words, sizes, signs and stops, without its bullets and comments. */
#ifndef HARNESS_EXERCISE_TOKENS_H
#define HARNESS_EXERCISE_TOKENS_H

#include "harness/exercise/exercise.h"

#include <stdio.h>

enum { MAX_TOKENS = 20 * MAX_STEPS };

typedef enum Kind { KIND_WORD, KIND_AMOUNT, KIND_SIGN, KIND_STOP } Kind;

typedef struct Token {
    Kind kind;
    char text[NAME_BYTES]; /* "-" is a minus, and "--" a dash */
    Amount amount;
    const char *problem; /* what is wrong with it, or NULL */
    bool is_spaced;      /* a space comes before it */
    char label;          /* for a stop that stands for a label, such as "b)", its first character */
    uint64_t line;
} Token;

typedef struct Tokens {
    Token tokens[MAX_TOKENS]; /* the first and the last are stops */
    size_t count;
} Tokens;

/* Returns false after printing what is wrong. */
bool read_tokens(FILE *stream, Exercise *exercise, Tokens *tokens);

#endif
