#include "harness/exercise/quiz.h"

#include "harness/base/messages.h"
#include "harness/base/output.h"
#include "harness/exercise/html.h"
#include "harness/exercise/textbook.h"
#include "workloads/random.h"

#include <inttypes.h>

enum {
    STEPS = 8,
    FIRST_REQUESTS = 3, /* before any release */
    LEAST_MEMORY_K = 256,
    MEMORIES = 3,
    /* The smallest block is 1/32 of the memory, so its name fits in a drawing. */
    SMALLEST_PART = 32,
    BLOCK_SIZES = 5,
    SEVERAL_LEVELS = 4, /* a size ratio of 4 means two splits or merges in a row */
    REFUSING_SHARE = 3
};

typedef struct Question {
    unsigned memory_k;
    unsigned sizes_k[STEPS]; /* 0 for a release */
    int names[STEPS];
} Question;

/* What a question has to teach. */
typedef struct Lessons {
    bool deep_split, deep_merge, no_merge;
    int refusals;
    bool is_spoilt; /* a request was refused for lack of memory, not for fragmentation */
} Lessons;

typedef struct Draw {
    Random random;
    Textbook book;
    Question question;
    Lessons lessons;
    Tile live[STEPS];
    int live_count, requests;
    unsigned vacant_k;
} Draw;

static void draw_request(Draw *draw, int step) {
    const unsigned block = draw->question.memory_k / SMALLEST_PART
                           << random_below(&draw->random, BLOCK_SIZES);
    const unsigned size = block - random_below(&draw->random, block / 2);
    draw->question.sizes_k[step] = size;
    draw->question.names[step] = draw->requests;
    Tile whole;
    const Tile *const tile = textbook_request(&draw->book, size, draw->requests++, &whole);
    if (tile == NULL) {
        draw->lessons.refusals++;
        draw->lessons.is_spoilt = draw->lessons.is_spoilt || draw->vacant_k < block;
        return;
    }
    draw->lessons.deep_split =
        draw->lessons.deep_split || whole.size >= SEVERAL_LEVELS * tile->size;
    draw->live[draw->live_count++] = *tile;
    draw->vacant_k -= block;
}

static void draw_release(Draw *draw, int step) {
    Tile *const chosen = &draw->live[random_below(&draw->random, (uint32_t)draw->live_count)];
    const Tile merged = textbook_release(&draw->book, chosen->offset);
    draw->question.names[step] = chosen->owner;
    draw->lessons.deep_merge =
        draw->lessons.deep_merge || merged.size >= SEVERAL_LEVELS * chosen->size;
    draw->lessons.no_merge = draw->lessons.no_merge || merged.size == chosen->size;
    draw->vacant_k += (unsigned)chosen->size;
    *chosen = draw->live[--draw->live_count];
}

/* At least two blocks stay to the end, so that the last tree is worth drawing. */
static bool draw_question(Draw *draw, int refusals) {
    for (int step = 0; step < STEPS; step++) {
        if (step >= FIRST_REQUESTS && draw->live_count > 1 && random_below(&draw->random, 2) == 0) {
            draw_release(draw, step);
        } else {
            draw_request(draw, step);
        }
    }
    const Lessons lessons = draw->lessons;
    return lessons.deep_split && lessons.deep_merge && lessons.no_merge && !lessons.is_spoilt &&
           lessons.refusals == refusals && draw->live_count > 1;
}

static void print_question(const Question *question, uint64_t seed) {
    printf("# Quiz %" PRIu64
           ". A buddy system serves these steps in order. It splits the smallest\n"
           "# free block that fits, of several the lowest, and takes the lower half. It merges at "
           "once.\n"
           "Memory: %uK\n",
           seed, question->memory_k);
    for (int step = 0; step < STEPS; step++) {
        const unsigned size = question->sizes_k[step];
        printf("%d. %s %c", step + 1, size != 0 ? "Request" : "Release",
               'A' + question->names[step]);
        if (size != 0) {
            printf(" %uK", size);
        }
        putchar('\n');
    }
    puts(
        "# Draw the memory after each step, and the tree after the last. If a request is refused,\n"
        "# say why. How much is lost to internal fragmentation at the end?");
}

static void write_page(const Question *question, uint64_t seed, Output *page) {
    static Exercise exercise = {.count = STEPS, .unit = UNIT_K, .sizes[GIVEN_SMALLEST] = 1};
    int requests[STEPS] = {0}; /* the step of each name */
    exercise.sizes[GIVEN_MEMORY] = question->memory_k * unit_factor(UNIT_K);
    for (int index = 0; index < STEPS; index++) {
        const int name = question->names[index];
        const uint64_t size = question->sizes_k[index] * unit_factor(UNIT_K);
        requests[name] = size != 0 ? index : requests[name];
        exercise.steps[index] = (Step){.is_release = size == 0,
                                       .name = {(char)('A' + name)},
                                       .thousandths = size * WHOLE,
                                       .request = requests[name]};
    }
    char title[NAME_BYTES];
    snprintf(title, sizeof title, "Quiz %" PRIu64, seed);
    write_exercise_page(&exercise, title, true, page);
}

/* Draws questions until one teaches all that it should. */
ExitStatus print_quiz(uint64_t seed, const char *page_path) {
    Output page;
    if (!output_open(&page, page_path)) {
        return STATUS_FAILED;
    }
    Random random = {random_mix(seed)};
    const int refusals = random_below(&random, REFUSING_SHARE) == 0 ? 1 : 0;
    const unsigned memory_k = (unsigned)LEAST_MEMORY_K << random_below(&random, MEMORIES);
    for (bool is_good = false; !is_good;) {
        Draw draw = {.random = random, .question.memory_k = memory_k, .vacant_k = memory_k};
        if (!textbook_open(&draw.book, memory_k, 1, STEPS)) {
            message("out of memory");
            return STATUS_FAILED;
        }
        is_good = draw_question(&draw, refusals);
        textbook_close(&draw.book);
        random = draw.random;
        if (is_good) {
            print_question(&draw.question, seed);
            write_page(&draw.question, seed, &page);
        }
    }
    Output output;
    return output_close(&page) && output_open(&output, "-") && output_close(&output)
               ? STATUS_OK
               : STATUS_FAILED;
}
