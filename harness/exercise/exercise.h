/* An exercise on the buddy system. The reader fills in what was typed, and settle_exercise then
 * works out the sizes, the unit and the names. */
#ifndef HARNESS_EXERCISE_EXERCISE_H
#define HARNESS_EXERCISE_EXERCISE_H

#include "harness/exercise/amount.h"
#include "harness/exercise/textbook.h"

enum { MAX_STEPS = 1000, NAME_BYTES = 41, QUOTE_BYTES = 72 };

/* Words of the exercise, cut short if they are many. */
typedef struct Quote {
    char text[QUOTE_BYTES];
} Quote;

typedef enum Given {
    GIVEN_MEMORY,
    GIVEN_SMALLEST,
    GIVEN_HEADER,
    GIVEN_BASE,
    GIVEN_LARGEST,
    GIVEN_PAGE,
    GIVEN_COUNT
} Given;

typedef struct Step {
    bool is_release, shows_tree;
    bool is_in_bytes;      /* a size without a unit means bytes, as in malloc(100) */
    char name[NAME_BYTES]; /* may be empty until it is settled */
    Amount amount;
    uint64_t line;
    Quote source;

    uint64_t thousandths; /* of a byte or a page */
    int request;          /* the step whose block a release frees */
} Step;

typedef struct Exercise {
    const char *path;
    Amount given[GIVEN_COUNT];
    Quote sources[GIVEN_COUNT];
    Tie tie;
    Unit usual_unit; /* the unit of bare numbers, if a heading gives one */
    Step steps[MAX_STEPS];
    int count;
    bool shows_all_trees;

    uint64_t sizes[GIVEN_COUNT]; /* in bytes, or in pages if the answers are */
    Unit unit;                   /* the largest unit that the answers use */
    bool has_fractions;          /* so that an answer may be 0.4K */
} Exercise;

/* These print a message with its line, which is 0 for an option. `reject` returns false. */
__attribute__((format(printf, 3, 4))) bool reject(const Exercise *exercise, uint64_t line,
                                                  const char *format, ...);
void remark(const Exercise *exercise, uint64_t line, const char *text);

const char *given_name(Given given);

/* The bytes or pages that a request takes with its header, before rounding. */
uint64_t needed_by(const Exercise *exercise, const Step *step);

typedef struct AmountText {
    char text[40];
} AmountText;

/* These write an amount in the exercise's unit. Only size_text adds "bytes" or "pages". */
AmountText size_text(const Exercise *exercise, uint64_t thousandths);
AmountText short_text(const Exercise *exercise, uint64_t whole);
AmountText place_text(const Exercise *exercise, uint64_t offset);

typedef struct NameText {
    char text[NAME_BYTES + 1];
} NameText;

/* A name that starts with a digit gets a "#", so that it does not read as a size. */
NameText name_text(const Step *step);

#endif
