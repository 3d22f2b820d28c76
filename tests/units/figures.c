/* The benchmark's arithmetic, from which all published figures come. */
#include "bench/figures.h"
#include "tests/support/test.h"

TEST(a_ratio_is_of_the_medians_and_keeps_that_of_each_round) {
    const Ratio ratio = ratio_of((Samples){{8, 2, 6}, 3}, (Samples){{1, 4, 2}, 3});
    const Summary rounds = summarise(ratio.rounds);
    ck_assert_double_eq(ratio.value, 3);
    ck_assert(rounds.min == 0.5 && rounds.median == 3 && rounds.max == 8);
}

TEST(the_mean_of_ratios_is_geometric_and_the_worst_is_the_highest) {
    const Ratio ratios[] = {fixed_ratio(2), fixed_ratio(32), fixed_ratio(1)};
    ck_assert_double_eq_tol(geometric_mean(ratios, COUNT(ratios)).value, 4, 1e-9);
    ck_assert_double_eq_tol(geometric_mean(ratios, COUNT(ratios)).rounds.values[0], 4, 1e-9);
    ck_assert_double_eq(worst_of(ratios, COUNT(ratios)).value, 32);
}
