/* Sizes as people type them, and the statistics of the timings. */
#include "harness/base/numbers.h"
#include "harness/base/statistics.h"
#include "tests/support/shell.h"

#include <stdio.h>

static const struct {
    const char *text;
    size_t size;
} good_sizes[] = {
    {"524288", 524288},
    {"512k", 524288},
    {"512kB", 524288},
    {"512 KB", 524288},
    {"1.5MiB", 1572864},
    {"0x80000", 524288},
    {"  512K\t", 524288},
    {"0128", 128},
    {"010K", 10240},
    {".5M", 524288},
    {"64 bytes", 64},
    {"64B", 64},
    {"1G", 1 << 30},
    {"2Mi", 2 << 20},
    {"+16", 16},
    {"0X1b", 27},
    {"0.50000000000000000000000000M", 524288},
};

LOOP_TEST(sizes_are_read_as_typed, COUNT(good_sizes)) {
    size_t size = 0;
    bool rounded = true;
    ck_assert_pstr_eq(parse_size(good_sizes[_i].text, &size, &rounded), NULL);
    ck_assert_uint_eq(size, good_sizes[_i].size);
    ck_assert(!rounded);
}

static const char *const bad_sizes[][2] = {
    {"", "missing"},
    {"0", "zero"},
    {"0.0K", "zero"},
    {"-1", "negative"},
    {"K", "not a number"},
    {"12abc", "unit"},
    {"1e6", "unit"},
    {"5 12", "unit"},
    {"1KK", "unit"},
    {"0x", "unit"},
    {"0x1.8K", "unit"},
    {"1.2.3K", "unit"},
    {"1,024", "ambiguous"},
    {"1.024", "ambiguous"},
    {"18446744073709551616", "too large"},
    {"16777216T", "too large"},
    {"18446744073709551615", "too large"},
};

LOOP_TEST(bad_sizes_name_their_cause, COUNT(bad_sizes)) {
    size_t size;
    bool rounded;
    const char *const problem = parse_size(bad_sizes[_i][0], &size, &rounded);
    REQUIRE(problem != NULL);
    assert_has(problem, bad_sizes[_i][1]);
}

TEST(a_fraction_of_a_byte_rounds_up) {
    size_t size;
    bool rounded;
    ck_assert_ptr_null(parse_size("1.1K", &size, &rounded));
    ck_assert_uint_eq(size, 1127);
    ck_assert(rounded);
}

TEST(sizes_print_exactly_or_roughly) {
    char text[256];
    snprintf(text, sizeof text, "%s %s %s %s, %s, %s", size_exact(524288).text,
             size_exact(1025).text, size_exact(0).text, size_rough(1536).text,
             size_rough(1023).text, size_rough(3 << 20).text);
    ck_assert_str_eq(text, "512K 1025 0 1.5 KiB, 1023 B, 3 MiB");
}

TEST(the_median_is_the_middle_sample) {
    ck_assert_double_eq(median((double[]){9, 1, 5}, 3), 5);
    ck_assert_double_eq(median((double[]){9, 1, 5, 2}, 4), 3.5);
}

TEST(percentiles_are_exact_when_small_and_close_when_large) {
    static Histogram histogram;
    for (uint64_t value = 1; value <= 100; value++) {
        histogram_add(&histogram, value);
    }
    ck_assert_uint_eq(histogram_percentile(&histogram, 50), 50);
    ck_assert_uint_eq(histogram_percentile(&histogram, 99), 99);
    for (int i = 0; i < 100; i++) {
        histogram_add(&histogram, i == 0 ? UINT64_MAX : 1000000);
    }
    ck_assert_double_eq_tol((double)histogram_percentile(&histogram, 99), 1e6, 1.6e4);
    ck_assert_uint_eq(histogram.max, UINT64_MAX);
}

TEST(a_percentiles_rank_is_rounded_up) {
    static Histogram histogram;
    for (uint64_t value = 1; value <= 3; value++) {
        histogram_add(&histogram, value);
    }
    ck_assert_uint_eq(histogram_percentile(&histogram, 50), 2);
    ck_assert_uint_eq(histogram_percentile(&histogram, 99), 3);
}
