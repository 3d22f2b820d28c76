#include "harness/base/statistics.h"

#include <stdlib.h>

static int compare_doubles(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

double median(double *samples, size_t count) {
    qsort(samples, count, sizeof *samples, compare_doubles);
    return (samples[(count - 1) / 2] + samples[count / 2]) / 2;
}

void histogram_add(Histogram *histogram, uint64_t value) {
    const unsigned top_bit = 63U - (unsigned)__builtin_clzll(value | 1U << HISTOGRAM_BITS);
    const unsigned dropped = top_bit - HISTOGRAM_BITS;
    histogram->buckets[(dropped << HISTOGRAM_BITS) + (value >> dropped)]++;
    histogram->count++;
    if (value > histogram->max) {
        histogram->max = value;
    }
}

uint64_t histogram_percentile(const Histogram *histogram, unsigned percent) {
    const uint64_t rank = (histogram->count * percent + 99) / 100;
    unsigned bucket = 0;
    for (uint64_t seen = histogram->buckets[0]; seen < rank;) {
        seen += histogram->buckets[++bucket];
    }
    const unsigned group = bucket >> HISTOGRAM_BITS;
    const unsigned dropped = group == 0 ? 0 : group - 1;
    return (uint64_t)(bucket - (dropped << HISTOGRAM_BITS)) << dropped;
}
