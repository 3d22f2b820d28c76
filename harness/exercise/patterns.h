/* What an exercise may say. A sentence is a row of clauses, and each clause fits one pattern.
 *
 *   word|word   one of these words or signs, in any letter case; \( and \/ are signs
 *   ( a / b )   a or b                 [ a ]   a or nothing        { a }   a, any number of times
 *   <name>      one of the phrases     &a  !a  a must, or must not, come next, and is not taken
 *   SIZE        a slot; see Slot
 */
#ifndef HARNESS_EXERCISE_PATTERNS_H
#define HARNESS_EXERCISE_PATTERNS_H

#include "harness/exercise/tokens.h"

/* Where in its sentence a clause stands. */
typedef enum Place {
    AT_START = 1, /* or after a colon */
    IN_PROSE = 2, /* after words that are no step */
    AT_PAUSE = 4, /* after such words, and then a comma or an "and" */
    AFTER_STEP = 8,
    IN_LIST = 16, /* after a step and a comma or an "and" */
    IN_QUESTION = 32
} Place;

typedef enum Meaning {
    MEANS_REQUEST,
    MEANS_RELEASE,
    MEANS_ITEM,    /* a step that takes its verb from the step or the heading before it */
    MEANS_NOTHING, /* it is skipped, and the Place stays as it is */
    MEANS_PROSE,   /* it adds no step, though its slots may give sizes */
    MEANS_UNKNOWN, /* a word that may stand only in a question, or before the first step */
    MEANS_PAUSE,
    MEANS_COLON,
    MEANS_AFTER, /* a step follows, which may be one that is already there */
    MEANS_IF,
    MEANS_EVERY, /* as in "each": a step after it might be meant more than once */
    MEANS_QUESTION,
    MEANS_YES_OR_NO,
    MEANS_TREE,
    MEANS_REQUESTS, /* a heading */
    MEANS_RELEASES,
    MEANS_BOTH,
    MEANS_NEWEST,
    MEANS_LOWEST
} Meaning;

typedef struct Pattern {
    Meaning meaning;
    unsigned places;
    const char *text;
} Pattern;

typedef struct Phrase {
    const char *name, *text;
} Phrase;

/* Each ends with a row that has no text. */
extern const Pattern patterns[];
extern const Phrase phrases[];

#endif
