/* Real programs on the malloc replacement, beside glibc and mimalloc. */
#include "bench/commands.h"
#include "harness/base/clock.h"
#include "harness/base/messages.h"

#include <stdlib.h>

/* Its eight threads take turns at jobs of 50 MiB. */
static const Program thread_pool = {
    "python threads",
    "exec \"$(python3 -c 'import sys; print(sys.executable)')\" -S -c '"
    "import concurrent.futures, threading\n"
    "pool, gate = concurrent.futures.ThreadPoolExecutor(8), threading.Barrier(8)\n"
    "list(pool.map(lambda _: gate.wait(), range(8)))\n"
    "job = lambda n: sum(map(len, [b\"x\" * (1100 + (i + n) % 900) for i in range(32000)]))\n"
    "print(sum(pool.submit(job, n).result() for n in range(24)))'"};

static bool take_rounds(const Program *program, Samples seconds[MALLOCS], Samples mib[MALLOCS]) {
    uint64_t digest = 0;
    for (unsigned turn = 0; turn < effort.rounds * MALLOCS; turn++) {
        const Malloc which = (turn + turn / MALLOCS) % MALLOCS;
        Outcome outcome;
        prepare(program->command, which);
        const uint64_t start_ns = clock_ns();
        if (!run_shell("env time -f %M env LD_PRELOAD=\"$LIBRARY\" sh -c \"$COMMAND\" 2>&1",
                       &outcome)) {
            return false;
        }
        samples_add(&seconds[which], seconds_since(start_ns));
        samples_add(&mib[which], strtod(outcome.last_line, NULL) / 1024);
        if (turn > 0 && outcome.digest != digest) {
            message("%s gives other output on %s", program->name, malloc_names[which]);
            return false;
        }
        digest = outcome.digest;
    }
    return true;
}

bool bench_programs(void) {
    Ratio time_to_libc[LONG_PROGRAMS + 1];
    Ratio time_to_mimalloc[LONG_PROGRAMS + 1];
    Ratio rss_to_libc[LONG_PROGRAMS + 1];
    const size_t count = effort.brief ? 1 : LONG_PROGRAMS + 1;
    for (size_t index = 0; index < count; index++) {
        const Program *const program =
            index < LONG_PROGRAMS ? first_program() + index : &thread_pool;
        Samples seconds[MALLOCS] = {0};
        Samples mib[MALLOCS] = {0};
        if (!take_rounds(program, seconds, mib)) {
            return false;
        }
        for (Malloc which = 0; which < MALLOCS; which++) {
            const char *const name = malloc_names[which];
            const Summary time = summarise(seconds[which]);
            const Summary rss = summarise(mib[which]);
            const Ratio time_ratio = ratio_of(seconds[which], seconds[GLIBC]);
            const Ratio rss_ratio = ratio_of(mib[which], mib[GLIBC]);
            record((Row){program->name, name, "s", time, time_ratio});
            record((Row){program->name, name, "MiB", rss, rss_ratio});
        }
        time_to_libc[index] = ratio_of(seconds[OURS], seconds[GLIBC]);
        time_to_mimalloc[index] = ratio_of(seconds[OURS], seconds[MIMALLOC]);
        rss_to_libc[index] = ratio_of(mib[OURS], mib[GLIBC]);
    }
    at_most("real programs: wall time of buddy-malloc / libc", geometric_mean(time_to_libc, count),
            1);
    /* The thread pool is left out, since its ratio would dominate the mean. */
    at_most("real programs but the thread pool: wall time of buddy-malloc / mimalloc",
            geometric_mean(time_to_mimalloc, effort.brief ? 1 : LONG_PROGRAMS), 1);
    at_most("real programs: wall time of buddy-malloc / mimalloc on the worst",
            worst_of(time_to_mimalloc, count), 1.25);
    at_most("real programs: peak RSS of buddy-malloc / libc", geometric_mean(rss_to_libc, count),
            1.1);
    at_most("real programs: peak RSS of buddy-malloc / libc on the worst",
            worst_of(rss_to_libc, count), 1.25);
    return true;
}
