/* Real programs on the malloc replacement, beside glibc and mimalloc. */
#include "bench/commands.h"
#include "harness/base/clock.h"
#include "harness/base/messages.h"

#include <math.h>
#include <stdlib.h>

static bool take_rounds(const Program *program, Samples seconds[MALLOCS], Samples mib[MALLOCS]) {
    uint64_t digest = 0;
    for (unsigned turn = 0; turn < HEADLINE_ROUNDS * MALLOCS; turn++) {
        const Malloc which = (turn + turn / MALLOCS) % MALLOCS;
        Outcome outcome;
        prepare(program->command, which);
        const uint64_t start_ns = clock_ns();
        if (!run_shell("env time -f %M env LD_PRELOAD=\"$LIBRARY\" sh -c \"$COMMAND\" 2>&1",
                       &outcome)) {
            return false;
        }
        samples_add(&seconds[which], (double)(clock_ns() - start_ns) / NS_PER_SECOND);
        samples_add(&mib[which], strtod(outcome.last_line, NULL) / 1024);
        if (turn > 0 && outcome.digest != digest) {
            message("%s gives other output on %s", program->name, malloc_names[which]);
            return false;
        }
        digest = outcome.digest;
    }
    return true;
}

bool bench_programs(FILE *csv) {
    double product = 1;
    double worst_rss = 0;
    printf("\n%-20s %8s %16s %7s %9s %7s\n", "programs", "wall s", "min .. max ", "/ libc",
           "RSS MiB", "/ libc");
    for (const Program *program = programs; program != programs + PROGRAMS; program++) {
        Samples seconds[MALLOCS] = {0};
        Samples mib[MALLOCS] = {0};
        if (!take_rounds(program, seconds, mib)) {
            return false;
        }
        for (Malloc which = 0; which < MALLOCS; which++) {
            const Summary time = summarise(seconds[which]);
            const Summary rss = summarise(mib[which]);
            const double time_ratio = time.median / summarise(seconds[GLIBC]).median;
            const double rss_ratio = rss.median / summarise(mib[GLIBC]).median;
            printf("  %-8s %-9s %8.2f %7.2f .. %-5.2f %7.2f %9.1f %7.2f\n", program->name,
                   malloc_names[which], time.median, time.min, time.max, time_ratio, rss.median,
                   rss_ratio);
            record(csv,
                   (Row){"programs", program->name, malloc_names[which], "s", time, time_ratio});
            record(csv,
                   (Row){"programs", program->name, malloc_names[which], "MiB", rss, rss_ratio});
            product *= which == OURS ? time_ratio : 1;
            worst_rss = which == OURS ? fmax(worst_rss, rss_ratio) : worst_rss;
        }
    }
    at_most(csv, "wall time of buddy / libc: geometric mean", pow(product, 1.0 / PROGRAMS), 1);
    at_most(csv, "peak RSS of buddy / libc: the worst", worst_rss, 1.6);
    return true;
}
