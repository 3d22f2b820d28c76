/* Real programs on the malloc replacement, beside glibc and mimalloc. Runs from the project's
 * folder. */
#include "bench/bench.h"
#include "harness/base/clock.h"
#include "harness/base/messages.h"
#include "harness/base/process.h"
#include "harness/measure/pass.h"
#include "harness/measure/sizing.h"
#include "workloads/random.h"
#include "workloads/trace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct Program {
    const char *name, *command;
} Program;

static const Program programs[] = {
    {"sqlite3", "exec sqlite3 :memory: \"create table t(id integer primary key, k text, v text);"
                "with recursive n(i) as (select 1 union all select i + 1 from n where i < 300000) "
                "insert into t select i, printf('%x', i * 2654435761 % 999983), printf('%.*c', i % "
                "200, 'v') from n;"
                "create index by_k on t(k); update t set v = upper(v) || k where id % 3 = 0;"
                "select substr(k, 1, 2), count(*), length(group_concat(v)) from t group by 1;\""},
    {"lua", "exec lua5.4 -e 'local function tree(d) if d == 0 then return {} end "
            "return {tree(d - 1), tree(d - 1)} end "
            "local kept, words, total = tree(16), {}, 0 "
            "for i = 1, 60 do total = total + #tree(13) end "
            "for i = 1, 600000 do words[i % 50000 + 1] = {name = (\"w\"):rep(i % 150) .. i} end "
            "print(#kept, total, #words, words[7].name)'"},
    {"jq",
     "exec jq -nc '[range(120000) | {id: ., tag: \"t\\(. % 977)\", parts: [., . * 2, \"p\\(.)\"]}]"
     " | tojson | fromjson | group_by(.tag) | map({tag: .[0].tag, n: length}) | .[:9]'"},
    {"perl", "exec perl -e 'my %h; for my $round (1 .. 3) { %h = (); for my $i (1 .. 150000) { "
             "$h{\"key$i\"} = [$i, \"x\" x ($i % 120), {round => $round}] } } "
             "print length(join \",\", map { $h{$_}[1] } sort keys %h), \"\\n\"'"},
    {"cc1",
     "exec \"$(gcc -print-prog-name=cc1)\" -quiet -imultiarch \"$(gcc -print-multiarch)\" -O3 -g "
     "BuddyAllocator.c -o -"},
};

typedef enum Malloc { GLIBC, MIMALLOC, OURS, MALLOCS } Malloc;

enum { PROGRAMS = sizeof programs / sizeof *programs, LINE_BYTES = 256 };

static const char *const malloc_names[MALLOCS] = {"libc", "mimalloc", "buddy"};

/* Paths and commands reach the shell as variables, so they need no quoting. */
static void prepare(const char *command, Malloc which) {
    char build[PATH_MAX];
    char ours[PATH_MAX];
    if (own_path(build)) {
        *strrchr(build, '/') = '\0';
    }
    snprintf(ours, sizeof ours, "%.*s/libbuddy-malloc.so", PATH_MAX / 2, build);
    const char *const libraries[MALLOCS] = {"", engine_named("mimalloc")->preload.library, ours};
    setenv("BUILD", build, 1);
    setenv("LIBRARY", libraries[which], 1);
    setenv("COMMAND", command, 1);
}

typedef struct Outcome {
    uint64_t digest; /* of all but the last line */
    char last_line[LINE_BYTES];
} Outcome;

/* What the loader says about a library that it cannot preload counts as output too. */
static bool run_shell(const char *script, Outcome *outcome) {
    FILE *const output = popen(script, "r");
    char line[LINE_BYTES];
    *outcome = (Outcome){0};
    while (output != NULL && fgets(line, sizeof line, output) != NULL) {
        for (const char *at = outcome->last_line; *at != '\0'; at++) {
            outcome->digest = random_mix(outcome->digest + (unsigned char)*at);
        }
        memcpy(outcome->last_line, line, sizeof line);
    }
    const bool ok = output != NULL && pclose(output) == 0;
    if (!ok) {
        message("this failed; 'make deps' installs the programs: %s", getenv("COMMAND"));
    }
    return ok;
}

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

bool bench_threads(FILE *csv) {
    enum { ONE, TWO, GROWTH, FIGURES };
    static const char *const names[FIGURES] = {"1 thread", "2 threads", "growth"};
    Samples samples[MALLOCS][FIGURES] = {0};
    for (unsigned turn = 0; turn < ROUNDS * MALLOCS; turn++) {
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
                              figure == GROWTH ? "KiB" : "M pairs/s", summary, 0});
        }
    }
    putchar('\n');
    at_least(csv, "throughput of two threads / one",
             summarise(samples[OURS][TWO]).median / summarise(samples[OURS][ONE]).median, 1.7);
    at_most(csv, "KiB left by 10,000 threads", summarise(samples[OURS][GROWTH]).median, 0);
    return true;
}

static bool record_trace(const Program *program, Trace *trace) {
    static const volatile sig_atomic_t never;
    prepare(program->command, GLIBC);
    FILE *const stream =
        popen("./memtest --record /dev/fd/3 -- sh -c \"$COMMAND\" 3>&1 >/dev/null 2>&1", "r");
    TraceRemark remark;
    const bool ok = stream != NULL && trace_read(trace, stream, &never, &remark);
    if (stream == NULL || pclose(stream) != 0 || !ok) {
        message("cannot record %s", program->name);
        return false;
    }
    return true;
}

bool bench_traces(FILE *csv) {
    printf("\n%-20s %10s %14s %12s %12s\n", "--fit -b 16", "requests", "requested MiB", "fit MiB",
           "fit_ratio");
    bool ok = true;
    for (const Program *program = programs; ok && program != programs + PROGRAMS; program++) {
        Trace trace = {0};
        Tally tally;
        const Workload replay = trace_workload(program->name);
        Job job = {
            engine_named("buddy"), {16, FULL_ARENA}, &replay, {.trace = &trace}, 1, false, false};
        ok = record_trace(program, &trace) && fit_job(&job) &&
             run_pass(&job, PASS_VERIFY, &tally) == PASS_DONE;
        if (ok) {
            const double mib = (double)job.geometry.memory_size / (1 << 20);
            const double ratio = job_fit_ratio(&job, &tally);
            printf("  %-18s %10.0f %14.1f %12.1f %12.2f\n", program->name,
                   (double)tally.allocations, (double)tally.peak_requested_bytes / (1 << 20), mib,
                   ratio);
            record(csv, (Row){"traces", program->name, "buddy", "MiB", single(mib), ratio});
        }
        trace_free(&trace);
    }
    return ok;
}
