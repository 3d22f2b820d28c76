/* The benchmark's results. A part makes rows, and only this module writes them: to the CSV, and as
 * lines on standard output. */
#ifndef BENCH_ROWS_H
#define BENCH_ROWS_H

#include "bench/figures.h"

typedef struct Row {
    const char *name, *engine, *unit;
    Summary summary;
    Ratio ratio; /* or no_ratio */
} Row;

/* These return false if the CSV cannot be written, having said why. */
bool rows_open(const char *csv_path, bool is_brief);
bool rows_close(void);

/* The rows that follow belong to this part. The title says what its ratios divide by. */
bool rows_begin_part(const char *name, const char *title);

void record(Row row);

/* Records a figure beside its target, and whether that is met. */
void at_most(const char *what, Ratio figure, double target);

#endif
