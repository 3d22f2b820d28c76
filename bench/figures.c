#include "bench/figures.h"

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
