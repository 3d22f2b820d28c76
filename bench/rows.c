#include "bench/rows.h"

#include "harness/base/output.h"

static Output csv;
static const char *part;

bool rows_open(const char *csv_path, bool is_brief) {
    if (!output_open(&csv, csv_path)) {
        return false;
    }
    output_begin(&csv);
    fputs("part,case,engine,unit,median,min,max,ratio,ratio_min,ratio_max,target\n", csv.stream);
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("Each row gives a median, and perhaps a ratio. In brackets: the range over the rounds.\n"
           "The libraries serve one thread. The mallocs serve many, and pay for that.\n%s",
           is_brief ? "This is a brief run: its figures mean nothing.\n" : "");
    return true;
}

bool rows_close(void) {
    return output_close(&csv);
}

bool rows_begin_part(const char *name, const char *title) {
    part = name;
    printf("\n%s: %s\n", name, title);
    return output_flush(&csv);
}

static void print_figure(const char *before, Summary figure) {
    const int places = figure.median >= 1000 ? 0 : figure.median >= 10 ? 1 : 3;
    printf("%s%.*f", before, places, figure.median);
    if (figure.min != figure.max) {
        printf(" (%.*f .. %.*f)", places, figure.min, places, figure.max);
    }
}

static Summary spread_of(Ratio ratio) {
    Summary spread = summarise(ratio.rounds);
    spread.median = ratio.value;
    return spread;
}

static void write_cells(const char *part_name, Row row) {
    fprintf(csv.stream, "%s,", part_name);
    csv_text(csv.stream, row.name);
    fprintf(csv.stream, ",%s,%s,%.4f,%.4f,%.4f,", row.engine, row.unit, row.summary.median,
            row.summary.min, row.summary.max);
}

void record(Row row) {
    write_cells(part, row);
    printf("  %-26s %-13s %-11s", row.name, row.engine, row.unit);
    print_figure(" ", row.summary);
    if (row.ratio.rounds.count == 0) {
        fputs(",,,\n", csv.stream);
    } else {
        const Summary spread = spread_of(row.ratio);
        fprintf(csv.stream, "%.4f,%.4f,%.4f,\n", spread.median, spread.min, spread.max);
        print_figure(", ratio ", spread);
    }
    putchar('\n');
}

void at_most(const char *what, Ratio figure, double target) {
    const bool met = figure.value <= target;
    write_cells("target", (Row){what, "", met ? "met" : "missed", spread_of(figure), no_ratio});
    fprintf(csv.stream, ",,,%.4f\n", target);
    printf("%-6s %s", met ? "met" : "MISSED", what);
    print_figure(": ", spread_of(figure));
    printf(" <= %.3g\n", target);
}
