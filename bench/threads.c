/* The malloc replacement with threads, beside glibc and mimalloc. */
#include "bench/commands.h"

#include <stdlib.h>

bool bench_threads(FILE *csv) {
    enum { ONE, TWO, GROWTH, FIGURES };
    static const char *const names[FIGURES] = {"1 thread", "2 threads", "growth"};
    Samples samples[MALLOCS][FIGURES] = {0};
    for (unsigned turn = 0; turn < effort.rounds * MALLOCS; turn++) {
        Outcome outcome;
        prepare("bench-threads", turn % MALLOCS);
        if (!run_shell("LD_PRELOAD=\"$LIBRARY\" \"$BUILD/$COMMAND\" 2>&1", &outcome) ||
            outcome.digest != 0) {
            return false;
        }
        char *rest = outcome.last_line;
        for (unsigned figure = 0; figure < FIGURES; figure++) {
            samples_add(&samples[turn % MALLOCS][figure], strtod(rest, &rest));
        }
    }
    printf("\n%-20s %10s %10s %24s", "M pairs/s", names[ONE], names[TWO], "KiB for 10,000 threads");
    for (Malloc which = 0; which < MALLOCS; which++) {
        printf("\n  %-18s", malloc_names[which]);
        for (unsigned figure = 0; figure < FIGURES; figure++) {
            const Summary summary = summarise(samples[which][figure]);
            printf(" %*.1f", figure == GROWTH ? 24 : 10, summary.median);
            record(csv, (Row){"threads", names[figure], malloc_names[which],
                              figure == GROWTH ? "KiB" : "M pairs/s", summary, no_ratio});
        }
    }
    putchar('\n');
    at_most(csv, "throughput of one thread / two", ratio_of(samples[OURS][ONE], samples[OURS][TWO]),
            1 / 1.7);
    at_most(csv, "KiB left by 10,000 threads", fixed_ratio(summarise(samples[OURS][GROWTH]).median),
            0);
    return true;
}
