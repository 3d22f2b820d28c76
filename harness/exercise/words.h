/* Finding a word in a text, and in a list of words. */
#ifndef HARNESS_EXERCISE_WORDS_H
#define HARNESS_EXERCISE_WORDS_H

#include <stdbool.h>
#include <stddef.h>

/* How many bytes the letters, digits and underscores at the start of `text` take. */
size_t word_length(const char *text);

/* A word's position, from 1, in a list of words with spaces between; or 0. Case is ignored. */
size_t place_among(const char *word, size_t length, const char *list);

static inline bool is_among(const char *word, size_t length, const char *list) {
    return place_among(word, length, list) != 0;
}

#endif
