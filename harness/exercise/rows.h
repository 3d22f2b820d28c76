/* Rewriting a spreadsheet's rows as plain steps, such as "request A 100K". */
#ifndef HARNESS_EXERCISE_ROWS_H
#define HARNESS_EXERCISE_ROWS_H

#include "harness/exercise/exercise.h"

enum { MAX_COLUMNS = 16, LINE_BYTES = 4096 };

typedef enum Column {
    COLUMN_ACTION,
    COLUMN_NAME,
    COLUMN_SIZE,
    COLUMN_COMMENT,
    COLUMN_KINDS
} Column;

/* Starts zeroed. */
typedef struct Table {
    char separator; /* 0 until a heading has been seen */
    Column columns[MAX_COLUMNS];
    size_t count;
} Table;

/* Rewrites a line of LINE_BYTES: a heading becomes empty, and a row under it a plain step. Returns
 * NULL, or what is wrong. */
const char *rewrite_row(Table *table, char *line, Unit *usual_unit);

#endif
