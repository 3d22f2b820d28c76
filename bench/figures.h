/* The benchmark's samples, and their ratios. */
#ifndef BENCH_FIGURES_H
#define BENCH_FIGURES_H

#include <stdbool.h>
#include <stddef.h>

enum { MAX_ROUNDS = 5 };

/* A value for each round, in the order of the rounds. */
typedef struct Samples {
    double values[MAX_ROUNDS];
    unsigned count;
} Samples;

typedef struct Summary {
    double median, min, max;
} Summary;

void samples_add(Samples *samples, double value);
Summary summarise(Samples samples);
Summary single(double value); /* for a figure that is measured only once */

/* A ratio of medians. Its spread is that of the same ratio, taken within each round. */
typedef struct Ratio {
    double value;
    Samples rounds;
} Ratio;

Ratio ratio_of(Samples ours, Samples theirs);
Ratio fixed_ratio(double value); /* one that is the same in every round */
Ratio geometric_mean(const Ratio *ratios, size_t count);
Ratio worst_of(const Ratio *ratios, size_t count);

extern const Ratio no_ratio;

#endif
