#include "harness/exercise/answers.h"

#include "harness/base/output.h"
#include "harness/exercise/textbook.h"

#include <inttypes.h>
#include <string.h>

enum {
    COLUMNS = 100,
    INDENT = 9,
    ITEM_BYTES = 256,
    MAX_DEPTH = 64,
    BRANCH = 4,
    MEANING_COLUMNS = 22
};

typedef struct Answers {
    const Exercise *exercise;
    FILE *out, *placements;
    Textbook book;
    Tile tiles[MAX_STEPS]; /* the block that each request got; of size 0 if refused */
    uint64_t lowest_bit;   /* offsets are printed in binary down to this bit */
} Answers;

typedef struct Text {
    char text[2 * sizeof(AmountText) + NAME_BYTES];
} Text;

static Text extent_text(const Answers *answers, Tile tile) {
    Text result;
    snprintf(result.text, sizeof result.text, "%s at %s",
             size_text(answers->exercise, tile.size * WHOLE).text,
             place_text(answers->exercise, tile.offset).text);
    return result;
}

static NameText name_of(const Answers *answers, int request) {
    return name_text(&answers->exercise->steps[request]);
}

static uint64_t waste_in(const Answers *answers, Tile tile) {
    return tile.size * WHOLE - answers->exercise->steps[tile.owner].thousandths;
}

typedef struct Totals {
    uint64_t waste, vacant, largest; /* in thousandths */
    size_t vacant_blocks;
} Totals;

static Totals totals_of(const Answers *answers) {
    Totals totals = {0};
    const Textbook *const book = &answers->book;
    for (const Tile *tile = book->tiles; tile != book->tiles + book->count; tile++) {
        const uint64_t size = tile->size * WHOLE;
        if (tile->owner != NOBODY) {
            totals.waste += waste_in(answers, *tile);
            continue;
        }
        totals.vacant += size;
        totals.vacant_blocks++;
        totals.largest = size > totals.largest ? size : totals.largest;
    }
    return totals;
}

/* ---- How things stand ------------------------------------------------------------------------ */

static void print_item(const Answers *answers, size_t *column, const char *lead, const char *item) {
    if (*column + strlen(item) > COLUMNS) {
        fprintf(answers->out, "\n%*s", INDENT, lead);
        *column = INDENT;
    }
    fputs(item, answers->out);
    *column += strlen(item);
}

static void print_map(const Answers *answers) {
    const Textbook *const book = &answers->book;
    size_t column = INDENT;
    fputs("  map   |", answers->out);
    for (const Tile *tile = book->tiles; tile != book->tiles + book->count; tile++) {
        char item[ITEM_BYTES];
        const bool is_live = tile->owner != NOBODY;
        snprintf(item, sizeof item, " %s%s%s |", is_live ? name_of(answers, tile->owner).text : "",
                 is_live ? " " : "", short_text(answers->exercise, tile->size).text);
        print_item(answers, &column, "|", item);
    }
    fputc('\n', answers->out);
}

static void print_free_lists(const Answers *answers) {
    const Exercise *const exercise = answers->exercise;
    const Textbook *const book = &answers->book;
    size_t column = INDENT;
    size_t left = totals_of(answers).vacant_blocks;
    fputs(left == 0 ? "  free  none" : "  free ", answers->out);
    for (uint64_t size = book->smallest; left != 0; size *= 2) {
        for (const Tile *tile = book->tiles; tile != book->tiles + book->count; tile++) {
            if (tile->owner == NOBODY && tile->size == size) {
                char item[ITEM_BYTES];
                snprintf(item, sizeof item, " %s at %s%s", short_text(exercise, size).text,
                         place_text(exercise, tile->offset).text, --left != 0 ? ";" : "");
                print_item(answers, &column, "", item);
            }
        }
    }
    fputc('\n', answers->out);
}

/* `stems` holds the lines that lead down past this node, up to `length`. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as there are block sizes */
static void print_node(const Answers *answers, Tile node, char *stems, size_t length) {
    const Exercise *const exercise = answers->exercise;
    const Tile tile = *textbook_at(&answers->book, node.offset);
    fprintf(answers->out, "%s: ", extent_text(answers, node).text);
    if (tile.size == node.size && tile.owner != NOBODY) {
        fprintf(answers->out, "%s, which asked for %s\n", name_of(answers, tile.owner).text,
                size_text(exercise, exercise->steps[tile.owner].thousandths).text);
        return;
    }
    fputs(tile.size == node.size ? "free\n" : "split\n", answers->out);
    for (uint64_t half = 0; tile.size != node.size && half < 2; half++) {
        fprintf(answers->out, "  %.*s%s", (int)length, stems, half == 0 ? "|-- " : "`-- ");
        memcpy(stems + length, half == 0 ? "|   " : "    ", BRANCH + 1);
        const Tile child = {.offset = node.offset + half * node.size / 2, .size = node.size / 2};
        print_node(answers, child, stems, length + BRANCH);
    }
}

static void print_tree(const Answers *answers, int number) {
    const uint64_t memory = answers->exercise->sizes[GIVEN_MEMORY];
    char stems[MAX_DEPTH * BRANCH + 1] = "";
    fprintf(answers->out, "\ntree after step %d\n", number);
    for (uint64_t size = (uint64_t)1 << LARGEST_ORDER; size != 0; size /= 2) {
        if ((memory & size) != 0) {
            fputs("  ", answers->out);
            print_node(answers, (Tile){.offset = memory & ~(2 * size - 1), .size = size}, stems, 0);
        }
    }
}

/* ---- What a step does ------------------------------------------------------------------------ */

static void print_refusal(const Answers *answers, const Step *step) {
    const Exercise *const exercise = answers->exercise;
    const Totals totals = totals_of(answers);
    const uint64_t needed = needed_by(exercise, step);
    fprintf(answers->out, " is refused: no block of %s is free\n",
            size_text(exercise, textbook_round(&answers->book, needed) * WHOLE).text);
    if (totals.vacant >= needed * WHOLE) {
        fprintf(answers->out,
                "  external fragmentation: %s free, but the largest free block is %s\n",
                size_text(exercise, totals.vacant).text, size_text(exercise, totals.largest).text);
    } else {
        fprintf(answers->out, "  too little memory: %s free in all\n",
                size_text(exercise, totals.vacant).text);
    }
}

static void answer_request(Answers *answers, int index) {
    const Exercise *const exercise = answers->exercise;
    const Step *const step = &exercise->steps[index];
    fprintf(answers->out, "request %s %s", name_of(answers, index).text,
            size_text(exercise, step->thousandths).text);
    Tile whole;
    const Tile *const tile =
        textbook_request(&answers->book, needed_by(exercise, step), index, &whole);
    if (tile == NULL) {
        print_refusal(answers, step);
        return;
    }
    answers->tiles[index] = *tile;
    fprintf(answers->out, " gets %s\n", extent_text(answers, *tile).text);
    for (; whole.size > tile->size; whole.size /= 2) {
        const Tile lower = {.offset = whole.offset, .size = whole.size / 2};
        const Tile upper = {.offset = whole.offset + lower.size, .size = lower.size};
        fprintf(answers->out, "  split %s into %s and %s\n", extent_text(answers, whole).text,
                extent_text(answers, lower).text, extent_text(answers, upper).text);
    }
    if (exercise->sizes[GIVEN_HEADER] != 0) {
        fprintf(answers->out, "  its data starts at %s, after the header\n",
                place_text(exercise, tile->offset + exercise->sizes[GIVEN_HEADER]).text);
    }
}

static void print_bits(const Answers *answers, uint64_t offset, uint64_t flipped) {
    const uint64_t memory = answers->exercise->sizes[GIVEN_MEMORY];
    for (uint64_t bit = (uint64_t)1 << LARGEST_ORDER; bit >= answers->lowest_bit; bit /= 2) {
        if (bit < memory) {
            fprintf(answers->out, bit == flipped ? "[%d]" : "%d", (offset & bit) != 0);
        }
    }
}

/* A buddy's offset differs from the block's in one bit, whose value is the block's size. */
static void print_buddy(const Answers *answers, Tile tile, bool merges) {
    const Exercise *const exercise = answers->exercise;
    const Tile buddy = {.offset = tile.offset ^ tile.size, .size = tile.size};
    const Tile *const found = textbook_at(&answers->book, buddy.offset);
    FILE *const out = answers->out;
    if (buddy.offset + buddy.size > exercise->sizes[GIVEN_MEMORY]) {
        fputs("  no merge: this block has no buddy in the memory\n", out);
        return;
    }
    fprintf(out, "  buddy %s XOR %s = %s, in binary ", short_text(exercise, tile.offset).text,
            short_text(exercise, tile.size).text, short_text(exercise, buddy.offset).text);
    print_bits(answers, tile.offset, tile.size);
    fputs(" -> ", out);
    print_bits(answers, buddy.offset, tile.size);
    if (merges) {
        const Tile lower = {.offset = tile.offset & ~tile.size, .size = tile.size};
        const Tile upper = {.offset = tile.offset | tile.size, .size = tile.size};
        fprintf(out, "\n  merge %s and %s into %s\n", extent_text(answers, lower).text,
                extent_text(answers, upper).text,
                extent_text(answers, (Tile){.offset = lower.offset, .size = 2 * tile.size}).text);
    } else {
        const bool is_split = found->size != buddy.size;
        fprintf(out, "\n  no merge: its buddy, %s, is %s%s\n", extent_text(answers, buddy).text,
                is_split ? "split" : "in use by ",
                is_split ? "" : name_of(answers, found->owner).text);
    }
}

static void answer_release(Answers *answers, const Step *step) {
    Tile tile = answers->tiles[step->request];
    fprintf(answers->out, "release %s", name_of(answers, step->request).text);
    if (tile.size == 0) {
        fputs(" does nothing: its request was refused\n", answers->out);
        return;
    }
    fprintf(answers->out, " frees %s\n", extent_text(answers, tile).text);
    const Tile merged = textbook_release(&answers->book, tile.offset);
    for (; tile.size < merged.size; tile.size *= 2) {
        print_buddy(answers, tile, true);
        tile.offset &= ~tile.size;
    }
    if (merged.size != answers->exercise->sizes[GIVEN_MEMORY]) {
        print_buddy(answers, merged, false);
    }
}

static void write_placement(const Answers *answers, int index) {
    const Exercise *const exercise = answers->exercise;
    const Step *const step = &exercise->steps[index];
    const int request = step->is_release ? step->request : index;
    const Tile tile = answers->tiles[request];
    FILE *const out = answers->placements;
    if (out == NULL || (step->is_release && tile.size == 0)) {
        return;
    }
    fprintf(out, "textbook,%d,%c,", index + 1, step->is_release ? 'f' : 'a');
    csv_text(out, step->name);
    fprintf(out, ",%" PRIu64 ",", (exercise->steps[request].thousandths + WHOLE - 1) / WHOLE);
    if (tile.size != 0) {
        fprintf(out, "%" PRIu64 ",%" PRIu64, tile.offset, tile.size);
    } else {
        fputc(',', out);
    }
    fprintf(out, ",%" PRIu64 ",%" PRIu64 ",%s,", exercise->sizes[GIVEN_SMALLEST],
            exercise->sizes[GIVEN_MEMORY],
            unit_name(exercise->unit == UNIT_NONE ? UNIT_UNITS : exercise->unit));
    const bool is_hex = exercise->given[GIVEN_BASE].is_hex;
    fprintf(out, is_hex ? "0x%" PRIX64 "\n" : "%" PRIu64 "\n", exercise->sizes[GIVEN_BASE]);
}

static void answer_step(Answers *answers, int index) {
    const Exercise *const exercise = answers->exercise;
    const Step *const step = &exercise->steps[index];
    fprintf(answers->out, "\nstep %d: ", index + 1);
    if (step->is_release) {
        answer_release(answers, step);
    } else {
        answer_request(answers, index);
    }
    print_map(answers);
    print_free_lists(answers);
    fputs("  internal fragmentation: ", answers->out);
    if (answers->tiles[index].size != 0) {
        fprintf(answers->out, "%s in %s, ",
                size_text(exercise, waste_in(answers, answers->tiles[index])).text,
                name_of(answers, index).text);
    }
    fprintf(answers->out, "%s in all\n", size_text(exercise, totals_of(answers).waste).text);
    write_placement(answers, index);
    if (step->shows_tree || exercise->shows_all_trees || index + 1 == exercise->count) {
        print_tree(answers, index + 1);
    }
}

/* ---- The whole ------------------------------------------------------------------------------- */

/* Offsets are shown in the exercise's unit, unless a block is smaller than that. */
static uint64_t lowest_bit_of(const Answers *answers) {
    const Exercise *const exercise = answers->exercise;
    uint64_t lowest = unit_factor(exercise->unit);
    for (const Step *step = exercise->steps; step != exercise->steps + exercise->count; step++) {
        if (!step->is_release &&
            textbook_round(&answers->book, needed_by(exercise, step)) < lowest) {
            lowest = 1;
        }
    }
    return exercise->sizes[GIVEN_MEMORY] % lowest == 0 ? lowest : 1;
}

static void print_rules(const Answers *answers) {
    const Exercise *const exercise = answers->exercise;
    const uint64_t *const sizes = exercise->sizes;
    const uint64_t least = sizes[GIVEN_SMALLEST] == 1 ? answers->lowest_bit : sizes[GIVEN_SMALLEST];
    FILE *const out = answers->out;
    fprintf(out, "A buddy system with a memory of %s%s.\n",
            size_text(exercise, sizes[GIVEN_MEMORY] * WHOLE).text,
            unit_factor(exercise->unit) > 1 ? " (1K is 1024 bytes)" : "");
    fprintf(out, "- A request is rounded up to a power of two. Blocks go down to %s.\n",
            size_text(exercise, least * WHOLE).text);
    if (sizes[GIVEN_HEADER] != 0) {
        fprintf(out,
                "- Each block holds a header of %s too, which counts as internal fragmentation.\n",
                size_text(exercise, sizes[GIVEN_HEADER] * WHOLE).text);
    }
    fprintf(out,
            "- The smallest free block that fits is split, and of several the %s. The lower half "
            "is taken.\n",
            exercise->tie == TIE_NEWEST ? "one freed last" : "lowest");
    fputs("- A release merges at once, for as long as the buddy is free and whole.\n"
          "- A buddy's offset is the block's, with the bit of their size flipped.",
          out);
    if (answers->lowest_bit > 1) {
        fprintf(out, " The last bit is %s.", short_text(exercise, answers->lowest_bit).text);
    }
    fputc('\n', out);
    if (sizes[GIVEN_BASE] != 0) {
        fprintf(out, "- The memory starts at %s. An offset counts from there.\n",
                place_text(exercise, 0).text);
    }
    if (answers->book.count > 1) {
        fputs("- The memory size is no power of two, so it starts as several blocks, the largest "
              "first.\n",
              out);
    }
    fputs("In the map, a block without a name is free.\n", out);
}

/* Prints each size and step beside the words it came from, so that a lecturer can check them. */
static void print_reading(const Answers *answers) {
    const Exercise *const exercise = answers->exercise;
    FILE *const out = answers->out;
    fputs("\nhow the text was read\n", out);
    for (Given given = GIVEN_MEMORY; given < GIVEN_COUNT; given++) {
        const Amount amount = exercise->given[given];
        if (amount.line != 0) {
            fprintf(out, "        %-*s line %" PRIu64 ": %s\n", MEANING_COLUMNS, given_name(given),
                    amount.line, exercise->sources[given].text);
        }
    }
    for (int index = 0; index < exercise->count; index++) {
        const Step *const step = &exercise->steps[index];
        char meaning[ITEM_BYTES];
        snprintf(meaning, sizeof meaning, "%s %s %s", step->is_release ? "release" : "request",
                 name_of(answers, index).text,
                 step->is_release ? "" : size_text(exercise, step->thousandths).text);
        fprintf(out, "  %4d. %-*s line %" PRIu64 ": %s\n", index + 1, MEANING_COLUMNS, meaning,
                step->line, step->source.text);
    }
}

static void print_end(const Answers *answers) {
    const Exercise *const exercise = answers->exercise;
    const Totals totals = totals_of(answers);
    fprintf(answers->out, "\nat the end\n  internal fragmentation: %s\n",
            size_text(exercise, totals.waste).text);
    fprintf(answers->out,
            "  external fragmentation: %s of the free %s is outside the largest free block\n",
            size_text(exercise, totals.vacant - totals.largest).text,
            size_text(exercise, totals.vacant).text);
}

bool print_answers(const Exercise *exercise, FILE *out, FILE *placements) {
    Answers answers = {.exercise = exercise, .out = out, .placements = placements};
    if (!textbook_open(&answers.book, exercise->sizes[GIVEN_MEMORY],
                       exercise->sizes[GIVEN_SMALLEST], (size_t)exercise->count)) {
        return reject(exercise, 0, "out of memory");
    }
    answers.book.tie = exercise->tie;
    answers.lowest_bit = lowest_bit_of(&answers);
    if (placements != NULL) {
        fputs("engine,step,op,id,size,offset,reserved_bytes,block_size,memory_size,unit,base\n",
              placements);
    }
    print_rules(&answers);
    print_reading(&answers);
    fputs("\nstart\n", out);
    print_map(&answers);
    for (int index = 0; index < exercise->count; index++) {
        answer_step(&answers, index);
    }
    print_end(&answers);
    textbook_close(&answers.book);
    return true;
}
