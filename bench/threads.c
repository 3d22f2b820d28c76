/* The malloc replacement with threads, beside glibc and mimalloc. */
#include "bench/commands.h"

#include <stdlib.h>

bool bench_threads(FILE *csv) {
    enum { ONE, TWO, HANDED_OVER, GROWTH, FIGURES };
    static const char *const names[FIGURES] = {"1 thread", "2 threads", "handed over", "growth"};
    Samples samples[MALLOCS][FIGURES] = {0};
    for (unsigned turn = 0; turn < effort.rounds * MALLOCS; turn++) {
        Outcome outcome;
        prepare(effort.brief ? "brief" : "", turn % MALLOCS);
        if (!run_shell("LD_PRELOAD=\"$LIBRARY\" \"$BUILD/bench-threads\" $COMMAND 2>&1",
                       &outcome) ||
            outcome.digest != 0) {
            return false;
        }
        char *rest = outcome.last_line;
        for (unsigned figure = 0; figure < FIGURES; figure++) {
            samples_add(&samples[turn % MALLOCS][figure], strtod(rest, &rest));
        }
    }
    printf("\n%-20s %12s %12s %12s %24s", "M pairs/s", names[ONE], names[TWO], names[HANDED_OVER],
           "KiB for 10,000 threads");
    for (Malloc which = 0; which < MALLOCS; which++) {
        printf("\n  %-18s", malloc_names[which]);
        for (unsigned figure = 0; figure < FIGURES; figure++) {
            const Summary summary = summarise(samples[which][figure]);
            printf(" %*.1f", figure == GROWTH ? 24 : 12, summary.median);
            record(csv, (Row){"threads", names[figure], malloc_names[which],
                              figure == GROWTH ? "KiB" : "M pairs/s", summary, no_ratio});
        }
    }
    putchar('\n');
    at_most(csv, "two threads: time of buddy-malloc / mimalloc",
            ratio_of(samples[MIMALLOC][TWO], samples[OURS][TWO]), 1.25);
    at_most(csv, "handed over: time of buddy-malloc / mimalloc",
            ratio_of(samples[MIMALLOC][HANDED_OVER], samples[OURS][HANDED_OVER]), 1.25);
    at_most(csv, "KiB left by 10,000 threads", fixed_ratio(summarise(samples[OURS][GROWTH]).median),
            0);
    return true;
}
