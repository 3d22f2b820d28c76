#include "bench/figures.h"

#include "harness/base/output.h"
#include "harness/base/statistics.h"

#include <math.h>

const Ratio no_ratio = {.value = 0};

void samples_add(Samples *samples, double value) {
    samples->values[samples->count++] = value;
}

Summary summarise(Samples samples) {
    const double middle = median(samples.values, samples.count); /* which sorts them */
    return (Summary){middle, samples.values[0], samples.values[samples.count - 1]};
}

Summary single(double value) {
    return (Summary){value, value, value};
}

Ratio ratio_of(Samples ours, Samples theirs) {
    Ratio ratio = {.value = summarise(ours).median / summarise(theirs).median};
    for (unsigned round = 0; round < ours.count; round++) {
        samples_add(&ratio.rounds, ours.values[round] / theirs.values[round]);
    }
    return ratio;
}

Ratio fixed_ratio(double value) {
    return (Ratio){value, {{value}, 1}};
}

Ratio geometric_mean(const Ratio *ratios, size_t count) {
    Ratio mean = {1, ratios[0].rounds};
    for (size_t index = 0; index < count; index++) {
        mean.value *= pow(ratios[index].value, 1 / (double)count);
        for (unsigned round = 0; round < mean.rounds.count; round++) {
            mean.rounds.values[round] = (index == 0 ? 1 : mean.rounds.values[round]) *
                                        pow(ratios[index].rounds.values[round], 1 / (double)count);
        }
    }
    return mean;
}

Ratio worst_of(const Ratio *ratios, size_t count) {
    Ratio worst = ratios[0];
    for (size_t index = 1; index < count; index++) {
        worst = ratios[index].value > worst.value ? ratios[index] : worst;
    }
    return worst;
}

RatioText ratio_text(Ratio ratio) {
    const Summary spread = summarise(ratio.rounds);
    RatioText result;
    snprintf(result.text, sizeof result.text,
             ratio.rounds.count > 1 ? "%.2f (%.2f .. %.2f)" : "%.3f", ratio.value, spread.min,
             spread.max);
    return result;
}

void record_header(FILE *csv) {
    fputs("part,case,engine,unit,median,min,max,ratio,ratio_min,ratio_max,target\n", csv);
}

static void record_cells(FILE *csv, Row row) {
    fprintf(csv, "%s,", row.part);
    csv_text(csv, row.name);
    fprintf(csv, ",%s,%s,%.4f,%.4f,%.4f,", row.engine, row.unit, row.summary.median,
            row.summary.min, row.summary.max);
    if (row.ratio.rounds.count == 0) {
        fputs(",,,", csv);
    } else {
        const Summary spread = summarise(row.ratio.rounds);
        fprintf(csv, "%.4f,%.4f,%.4f,", row.ratio.value, spread.min, spread.max);
    }
}

void record(FILE *csv, Row row) {
    record_cells(csv, row);
    fputc('\n', csv);
}

void at_most(FILE *csv, const char *what, Ratio figure, double target) {
    const bool met = figure.value <= target;
    Summary summary = summarise(figure.rounds);
    summary.median = figure.value;
    printf("%-6s %-62s %s <= %.3g\n", met ? "met" : "MISSED", what, ratio_text(figure).text,
           target);
    record_cells(csv, (Row){"target", what, "", met ? "met" : "missed", summary, no_ratio});
    fprintf(csv, "%.4f\n", target);
}
