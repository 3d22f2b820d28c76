#include "harness/exercise/settle.h"

#include "harness/exercise/clauses.h"
#include "harness/exercise/textbook.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { LETTERS = 26, KILO = 1024 };

/* ---- Units ----------------------------------------------------------------------------------- */

/* How the exercise's units turn into the one that it is worked in. */
typedef struct Scale {
    Unit counted;        /* such as pages, if it is worked in those and not in bytes */
    uint64_t page_bytes; /* 0 if not given */
} Scale;

static bool convert(const Exercise *exercise, Scale scale, Amount amount, uint64_t *thousandths) {
    *thousandths = amount.thousandths * unit_factor(amount.unit);
    const bool is_other =
        scale.counted != UNIT_NONE ? is_in_bytes(amount.unit) : amount.unit >= UNIT_PAGES;
    if (is_other && scale.page_bytes == 0) {
        return reject(exercise, amount.line,
                      "there are sizes in bytes and in %s; add a line like 'page size 4K'",
                      unit_name(scale.counted != UNIT_NONE ? scale.counted : amount.unit));
    }
    if (is_other && scale.counted != UNIT_NONE) {
        const bool is_whole = *thousandths % (scale.page_bytes * WHOLE) == 0;
        *thousandths /= scale.page_bytes;
        return is_whole || reject(exercise, amount.line, "a size is no whole number of pages");
    }
    if (is_other && *thousandths / WHOLE > ((uint64_t)1 << LARGEST_ORDER) / scale.page_bytes) {
        return reject(exercise, amount.line, "a size is too large; the limit is 1024T");
    }
    *thousandths *= is_other ? scale.page_bytes : 1;
    if (unit_factor(amount.unit) == 1 && amount.thousandths % WHOLE != 0) {
        return reject(exercise, amount.line, "a point is ambiguous here; write 1500 or 1.5K");
    }
    return true;
}

/* The answers are in the largest unit of the requests; in pages only if all are. */
static Scale choose_unit(Exercise *exercise) {
    Unit in_bytes = UNIT_NONE;
    Unit counted = UNIT_NONE;
    for (Step *step = exercise->steps; step != exercise->steps + exercise->count; step++) {
        Amount *const amount = &step->amount;
        amount->unit =
            amount->unit == UNIT_NONE && !step->is_release ? exercise->usual_unit : amount->unit;
        in_bytes = is_in_bytes(amount->unit) && amount->unit > in_bytes ? amount->unit : in_bytes;
        counted = amount->unit >= UNIT_PAGES ? amount->unit : counted;
        exercise->has_fractions = exercise->has_fractions || amount->thousandths % WHOLE != 0;
    }
    const Unit of_memory = exercise->given[GIVEN_MEMORY].unit;
    if (in_bytes == UNIT_NONE && counted == UNIT_NONE) {
        in_bytes = is_in_bytes(of_memory) ? UNIT_BYTES : UNIT_NONE;
        counted = of_memory >= UNIT_PAGES ? of_memory : UNIT_NONE;
    }
    exercise->unit = in_bytes != UNIT_NONE ? in_bytes : counted;
    const Amount page = exercise->given[GIVEN_PAGE];
    return (Scale){in_bytes != UNIT_NONE ? UNIT_NONE : counted,
                   page.thousandths * unit_factor(page.unit) / WHOLE};
}

static bool settle_givens(Exercise *exercise, Scale scale) {
    uint64_t *const sizes = exercise->sizes;
    for (Given given = GIVEN_MEMORY; given < GIVEN_PAGE; given++) {
        Amount amount = exercise->given[given];
        if (amount.unit == UNIT_NONE && amount.line != 0 && given <= GIVEN_SMALLEST) {
            amount.unit = exercise->usual_unit;
        }
        if (!convert(exercise, scale, amount, &sizes[given])) {
            return false;
        }
        sizes[given] = (sizes[given] + WHOLE - 1) / WHOLE;
    }
    const Amount smallest = exercise->given[GIVEN_SMALLEST];
    if (!smallest.is_given) {
        sizes[GIVEN_SMALLEST] =
            scale.counted == UNIT_NONE && scale.page_bytes != 0 ? scale.page_bytes : 1;
    }
    const uint64_t least = sizes[GIVEN_SMALLEST];
    if (least == 0 || (least & (least - 1)) != 0) {
        return reject(exercise, smallest.line, "the smallest block must be a power of two");
    }
    if (smallest.line != 0 && least == sizes[GIVEN_MEMORY]) {
        return reject(exercise, smallest.line, "the smallest block would be the whole memory");
    }
    const Amount largest = exercise->given[GIVEN_LARGEST];
    if (largest.is_given && sizes[GIVEN_LARGEST] <= sizes[GIVEN_MEMORY] / 2) {
        return reject(exercise, largest.line, "blocks here can be as large as the memory allows");
    }
    if (sizes[GIVEN_MEMORY] == 0 || sizes[GIVEN_MEMORY] % least != 0) {
        return reject(exercise, exercise->given[GIVEN_MEMORY].line,
                      "the memory size must be a multiple of the smallest block, %s",
                      size_text(exercise, least * WHOLE).text);
    }
    return true;
}

/* A book may write 100 and mean 100K, so this asks for the unit. It takes bare sizes as bytes only
 * if most would not fit as K, or if nothing else in the exercise suggests K. */
static bool check_bare_sizes(const Exercise *exercise) {
    const uint64_t room = exercise->sizes[GIVEN_MEMORY] * WHOLE;
    const Step *first = NULL;
    int votes_for_kilo = 0;
    bool counts_bytes = exercise->given[GIVEN_SMALLEST].unit == UNIT_BYTES;
    for (const Step *step = exercise->steps; step != exercise->steps + exercise->count; step++) {
        const Amount amount = step->amount;
        counts_bytes = counts_bytes || amount.unit == UNIT_BYTES;
        if (!step->is_release && amount.unit == UNIT_NONE && !step->is_in_bytes && !amount.is_hex) {
            first = first != NULL ? first : step;
            votes_for_kilo += step->thousandths <= room / KILO ? 1 : -1;
        }
    }
    const bool has_kilo = unit_factor(exercise->unit) > 1 ||
                          (unit_factor(exercise->given[GIVEN_MEMORY].unit) > 1 && !counts_bytes);
    return first == NULL || votes_for_kilo < 0 || !has_kilo || !is_in_bytes(exercise->unit) ||
           reject(exercise, first->line,
                  "which unit has the size in '%s'? Add the line 'sizes are in K' or 'sizes are in "
                  "bytes'",
                  first->source.text);
}

/* Refuses sizes that look misread, such as a memory size that has lost its K. */
static bool check_sizes_agree(const Exercise *exercise) {
    const Amount memory = exercise->given[GIVEN_MEMORY];
    const uint64_t room = exercise->sizes[GIVEN_MEMORY] * WHOLE;
    bool any_fits = false;
    for (const Step *step = exercise->steps; step != exercise->steps + exercise->count; step++) {
        if (step->is_release) {
            continue;
        }
        if (step->thousandths == 0 || (step->amount.has_commas && step->thousandths > room)) {
            return reject(
                exercise, step->line,
                step->thousandths == 0
                    ? "a request's size must not be zero"
                    : "this is more than the memory; put a space after each comma of a list");
        }
        any_fits = any_fits || step->thousandths <= room;
    }
    if (!any_fits && memory.unit == UNIT_NONE && unit_factor(exercise->unit) > 1) {
        return reject(exercise, memory.line,
                      "no request fits in %" PRIu64 " bytes; give the "
                      "memory size its unit",
                      exercise->sizes[GIVEN_MEMORY]);
    }
    return check_bare_sizes(exercise);
}

/* ---- Names ----------------------------------------------------------------------------------- */

typedef enum State { STATE_NONE, STATE_LIVE, STATE_REFUSED, STATE_RELEASED } State;

/* What has become of each step's request so far. */
typedef struct Past {
    const Exercise *exercise;
    State states[MAX_STEPS];
    Tile tiles[MAX_STEPS];
    int now;
} Past;

/* Finds the live request of this size, or else the live block of it, or else a refused request. */
static bool find_by_size(const Past *past, Step *release) {
    const Exercise *const exercise = past->exercise;
    const AmountText size = size_text(exercise, release->thousandths);
    enum { AS_ASKED, AS_ROUNDED, AS_REFUSED, WAYS };
    for (int way = AS_ASKED; way < WAYS && release->request == NOBODY; way++) {
        for (int index = 0; index < past->now; index++) {
            const Step *const step = &exercise->steps[index];
            const uint64_t own =
                way == AS_ROUNDED ? past->tiles[index].size * WHOLE : step->thousandths;
            const State wanted = way == AS_REFUSED ? STATE_REFUSED : STATE_LIVE;
            if (past->states[index] != wanted || own != release->thousandths) {
                continue;
            }
            if (release->request != NOBODY && way != AS_REFUSED) {
                return reject(exercise, release->line,
                              "%s and %s both have %s; release one by its name",
                              exercise->steps[release->request].name, step->name, size.text);
            }
            release->request = index;
        }
    }
    return release->request != NOBODY ||
           reject(exercise, release->line, "no block in use has %s", size.text);
}

/* Finds the request that a release means, by its name or else by its size. */
static bool find_request(const Past *past, Step *release) {
    const Exercise *const exercise = past->exercise;
    if (*release->name != '\0') {
        release->request = request_called(exercise, past->now, release->name, ANY_CASE);
        return release->request != NOBODY ||
               reject(exercise, release->line, "no request so far is called %s", release->name);
    }
    if (is_bare_count(release->amount)) {
        char number[NAME_BYTES];
        snprintf(number, sizeof number, "%" PRIu64, release->amount.thousandths / WHOLE);
        release->request = request_called(exercise, past->now, number, SAME_CASE);
    }
    return release->request != NOBODY || find_by_size(past, release);
}

static bool settle_release(const Past *past, Step *release) {
    const Exercise *const exercise = past->exercise;
    if (release->request == NOBODY && !find_request(past, release)) {
        return false;
    }
    const Step *const request = &exercise->steps[release->request];
    const bool has_other_size = *release->name != '\0' && release->amount.is_given &&
                                release->thousandths != request->thousandths &&
                                release->thousandths != past->tiles[release->request].size * WHOLE;
    if (past->states[release->request] == STATE_RELEASED || has_other_size) {
        return reject(exercise, release->line,
                      has_other_size ? "%s has another size than this"
                                     : "%s has been released already",
                      request->name);
    }
    memmove(release->name, request->name, sizeof release->name);
    return true;
}

static bool settle_request(const Past *past, Step *step, int turn) {
    if (*step->name == '\0') {
        snprintf(step->name, sizeof step->name, turn < LETTERS ? "%c" : "R%d",
                 turn < LETTERS ? 'A' + turn : turn + 1);
    }
    const int namesake = request_called(past->exercise, past->now, step->name, SAME_CASE);
    if (namesake != NOBODY && past->states[namesake] == STATE_LIVE &&
        strcmp(past->exercise->steps[namesake].name, step->name) == 0) {
        return reject(past->exercise, step->line,
                      "%s is in use since step %d; give this request another name", step->name,
                      namesake + 1);
    }
    return true;
}

/* A release by size depends on which requests were served, so this works the exercise once. */
static bool settle_names(Exercise *exercise, Textbook *book) {
    Past past = {.exercise = exercise};
    book->tie = exercise->tie;
    for (int turn = 0; past.now < exercise->count; past.now++) {
        Step *const step = &exercise->steps[past.now];
        if (step->is_release ? !settle_release(&past, step) : !settle_request(&past, step, turn)) {
            return false;
        }
        if (!step->is_release) {
            const Tile *const tile =
                textbook_request(book, needed_by(exercise, step), past.now, &(Tile){0});
            past.states[past.now] = tile != NULL ? STATE_LIVE : STATE_REFUSED;
            past.tiles[past.now] = tile != NULL ? *tile : (Tile){0};
            turn++;
            continue;
        }
        if (past.states[step->request] == STATE_LIVE) {
            textbook_release(book, past.tiles[step->request].offset);
        }
        past.states[step->request] = STATE_RELEASED;
    }
    return true;
}

bool settle_exercise(Exercise *exercise) {
    const Scale scale = choose_unit(exercise);
    for (Step *step = exercise->steps; step != exercise->steps + exercise->count; step++) {
        Amount amount = step->amount;
        amount.unit = amount.unit == UNIT_NONE ? exercise->usual_unit : amount.unit;
        if (!convert(exercise, scale, amount, &step->thousandths)) {
            return false;
        }
    }
    if (!settle_givens(exercise, scale) || !check_sizes_agree(exercise)) {
        return false;
    }
    Textbook book;
    const bool ok = textbook_open(&book, exercise->sizes[GIVEN_MEMORY],
                                  exercise->sizes[GIVEN_SMALLEST], (size_t)exercise->count)
                        ? settle_names(exercise, &book)
                        : reject(exercise, 0, "out of memory");
    textbook_close(&book);
    return ok;
}
