#include "harness/exercise/rows.h"

#include "harness/exercise/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { HEADING_BYTES = 25 }; /* of one column */

static const char separators[] = "\t;|,";

/* The words that name each kind of column. A number in an action column is just a step's number. */
static const char *const headings[COLUMN_KINDS] = {
    [COLUMN_ACTION] = "step no nr number order time action operation op event type command request",
    [COLUMN_NAME] = "name process job id pid block label program",
    [COLUMN_SIZE] = "size amount bytes pages kb mb memory length requested",
    [COLUMN_COMMENT] = "note notes comment comments remark remarks",
};

static const char qualifiers[] = "in of the s sr required needed requirement allocation arrival";

typedef struct Cells {
    char text[LINE_BYTES];
    char *cells[MAX_COLUMNS];
    size_t count;
} Cells;

/* Drops the quotes. False if there are too many cells. */
static bool split(const char *line, char separator, Cells *row) {
    char *to = row->cells[0] = row->text;
    bool is_quoted = false;
    row->count = 1;
    for (; *line != '\0'; line++) {
        if (*line == '"') {
            is_quoted = !is_quoted;
        } else if (*line != separator || is_quoted) {
            *to++ = *line;
        } else if (row->count < MAX_COLUMNS) {
            *to++ = '\0';
            row->cells[row->count++] = to;
        } else if (line[strspn(line, separators)] != '\0') {
            return false;
        }
    }
    *to = '\0';
    return true;
}

static const char *next_word(const char *text) {
    while (*text != '\0' && word_length(text) == 0) {
        text++;
    }
    return text;
}

/* The kind of column that a heading names, or COLUMN_KINDS. Of two kinds, as in "Block size", the
 * later in Column wins. An unknown word, as in "Release time", clears `is_known`. */
static Column column_called(const char *cell, Unit *unit, bool *is_known) {
    Column found = *next_word(cell) == '\0' ? COLUMN_ACTION : COLUMN_KINDS;
    for (const char *word = next_word(cell); *word != '\0';) {
        const size_t length = word_length(word);
        bool fits = is_among(word, length, qualifiers) || unit_called(word, length) != UNIT_NONE;
        for (Column column = COLUMN_ACTION; column < COLUMN_KINDS; column++) {
            if (is_among(word, length, headings[column])) {
                found = found == COLUMN_KINDS || column > found ? column : found;
                fits = true;
            }
        }
        *is_known = *is_known && fits;
        if (found == COLUMN_SIZE && unit_called(word, length) != UNIT_NONE) {
            *unit = unit_called(word, length);
        }
        word = next_word(word + length);
    }
    return found;
}

static const char *read_heading(Table *table, char *line, Unit *usual_unit) {
    Cells row;
    const char *separator = separators;
    while (*separator != '\0' && strchr(line, *separator) == NULL) {
        separator++;
    }
    if (*separator == '\0' || strpbrk(line, "0123456789") != NULL ||
        !split(line, *separator, &row)) {
        return NULL;
    }
    Table found = {.separator = *separator, .count = row.count};
    Unit unit = *usual_unit;
    size_t kinds[COLUMN_KINDS + 1] = {0};
    size_t longest = 0;
    bool is_known = true;
    for (size_t index = 0; index < row.count; index++) {
        found.columns[index] = column_called(row.cells[index], &unit, &is_known);
        kinds[found.columns[index]]++;
        longest = strlen(row.cells[index]) > longest ? strlen(row.cells[index]) : longest;
    }
    const bool is_prose = longest >= HEADING_BYTES;
    if (is_prose || kinds[COLUMN_SIZE] == 0 || kinds[COLUMN_ACTION] + kinds[COLUMN_NAME] == 0) {
        return NULL;
    }
    if (!is_known || kinds[COLUMN_KINDS] != 0 || kinds[COLUMN_SIZE] > 1) {
        return "a table may have the columns Step, Action, Name, Size and Comment, and no others";
    }
    *table = found;
    *usual_unit = unit;
    *line = '\0';
    return NULL;
}

static bool is_count(const char *cell) {
    return cell[strspn(cell, "0123456789. ")] == '\0' && *next_word(cell) != '\0';
}

const char *rewrite_row(Table *table, char *line, Unit *usual_unit) {
    if (table->separator == '\0') {
        return read_heading(table, line, usual_unit);
    }
    Cells row;
    if (strchr(line, table->separator) == NULL) {
        return NULL;
    }
    bool fits = split(line, table->separator, &row);
    for (size_t index = table->count; fits && index < row.count; index++) {
        fits = *next_word(row.cells[index]) == '\0';
    }
    if (!fits) {
        return "this row has more cells than the heading; a size with a comma needs quotes";
    }
    const char *parts[COLUMN_KINDS] = {"", "", "", ""};
    for (size_t index = 0; index < row.count && index < table->count; index++) {
        const char *const cell = row.cells[index] + strspn(row.cells[index], " ");
        const bool is_step = table->columns[index] == COLUMN_ACTION && is_count(cell);
        if (!is_step && *next_word(cell) != '\0') {
            parts[table->columns[index]] = cell;
        }
    }
    const bool is_bare = *parts[COLUMN_ACTION] == '\0' && *parts[COLUMN_SIZE] != '\0';
    snprintf(line, LINE_BYTES, "%s %s%s %s", is_bare ? "request" : parts[COLUMN_ACTION],
             is_count(parts[COLUMN_NAME]) ? "#" : "", parts[COLUMN_NAME], parts[COLUMN_SIZE]);
    return NULL;
}
