/* The programs of bench/habits/ on the malloc replacement, beside glibc. */
#include "bench/commands.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_HABITS = 32, ALLOWANCE_MIB = 32 };

static bool run_habit(const char *name, Malloc which, Outcome *outcome) {
    prepare(name, which);
    return run_shell("LD_PRELOAD=\"$LIBRARY\" \"$BUILD/bench-habits\" $COMMAND 2>&1", outcome) &&
           outcome->digest == 0;
}

static bool measure(const char *name, const char *unit, Samples samples[MALLOCS]) {
    static const Malloc mallocs[] = {GLIBC, OURS};
    for (size_t turn = 0; turn < (effort.brief ? 1 : effort.rounds) * COUNT(mallocs); turn++) {
        const Malloc which = mallocs[turn % COUNT(mallocs)];
        Outcome outcome;
        if (!run_habit(name, which, &outcome)) {
            return false;
        }
        samples_add(&samples[which], strtod(outcome.last_line, NULL));
    }
    for (const Malloc *which = mallocs; which != mallocs + COUNT(mallocs); which++) {
        record((Row){name, malloc_names[*which], unit, summarise(samples[*which]),
                     ratio_of(samples[*which], samples[GLIBC])});
    }
    return true;
}

bool bench_habits(void) {
    Outcome list;
    Ratio times[MAX_HABITS];
    Ratio sizes[MAX_HABITS];
    size_t time_count = 0;
    size_t size_count = 0;
    if (!run_habit("", GLIBC, &list)) {
        return false;
    }
    for (char *rest = list.last_line; *rest != '\0';) {
        const char *const name = strsep(&rest, " ");
        const char *const unit = strsep(&rest, " ");
        Samples samples[MALLOCS] = {0};
        if (!measure(name, unit, samples)) {
            return false;
        }
        if (strcmp(unit, "s") == 0) {
            times[time_count++] = ratio_of(samples[OURS], samples[GLIBC]);
            continue;
        }
        for (unsigned round = 0; round < samples[GLIBC].count; round++) {
            samples[GLIBC].values[round] =
                1.25 * samples[GLIBC].values[round] + (double)ALLOWANCE_MIB;
        }
        sizes[size_count++] = ratio_of(samples[OURS], samples[GLIBC]);
    }
    at_most("habits: worst time of buddy-malloc / libc", worst_of(times, time_count), 2);
    at_most("habits: worst RSS / (1.25 x libc's + 32 MiB)", worst_of(sizes, size_count), 1);
    return true;
}
