/* Medians of a few samples, and percentiles of very many in fixed memory. */
#ifndef HARNESS_BASE_STATISTICS_H
#define HARNESS_BASE_STATISTICS_H

#include <stddef.h>
#include <stdint.h>

/* A value keeps its top 7 bits: exact below 128, and within 1.6% above. */
enum { HISTOGRAM_BITS = 6, HISTOGRAM_BUCKETS = (64 - HISTOGRAM_BITS + 1) << HISTOGRAM_BITS };

typedef struct Histogram {
    uint64_t buckets[HISTOGRAM_BUCKETS];
    uint64_t count;
    uint64_t max;
} Histogram;

/* Sorts the samples, of which there must be at least one. */
double median(double *samples, size_t count);

void histogram_add(Histogram *histogram, uint64_t value);

/* The smallest value that `percent` of all values do not exceed; 0 if there are none. */
uint64_t histogram_percentile(const Histogram *histogram, unsigned percent);

#endif
