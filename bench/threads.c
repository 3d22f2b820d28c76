/* The malloc replacement with threads, beside glibc and mimalloc. */
#include "bench/commands.h"

#include <stdlib.h>

bool bench_threads(void) {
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
    for (Malloc which = 0; which < MALLOCS; which++) {
        for (unsigned figure = 0; figure < FIGURES; figure++) {
            const Summary summary = summarise(samples[which][figure]);
            record((Row){names[figure], malloc_names[which], figure == GROWTH ? "KiB" : "M pairs/s",
                         summary, no_ratio});
        }
    }
    at_most("two threads: time of buddy-malloc / mimalloc",
            ratio_of(samples[MIMALLOC][TWO], samples[OURS][TWO]), 1);
    at_most("handed over: time of buddy-malloc / mimalloc",
            ratio_of(samples[MIMALLOC][HANDED_OVER], samples[OURS][HANDED_OVER]), 1);
    at_most("KiB left by 10,000 threads", fixed_ratio(summarise(samples[OURS][GROWTH]).median), 0);
    return true;
}
