/* ns a pair, for our engines and the production mallocs on the same requests. */
#include "bench/bench.h"
#include "harness/base/messages.h"
#include "harness/measure/pass.h"
#include "harness/measure/worker.h"

#include <math.h>

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

/* Our time over that of others. */
typedef struct Ratios {
    double to_best_peer, to_libc;
} Ratios;

typedef struct Field {
    const Engine *engines[MAX_ENGINES];
    size_t count;
} Field;

static bool is_peer(const Engine *engine) {
    return !engine->has_arena && engine != &floor_engine;
}

static bool gather_field(Field *field) {
    *field = (Field){{&floor_engine}, 1};
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        if ((*engine)->inclusion != IN_ALL_AND_BENCH) {
            continue;
        }
        if (!engine_is_available(*engine, "")) {
            return false;
        }
        field->engines[field->count++] = *engine;
    }
    return true;
}

/* A refusal is quick, and would flatter the engine. */
static bool serves_all(const Case *test, const Engine *engine) {
    const Job job = case_job(test, engine);
    Tally tally;
    if (engine->has_arena && (run_pass(&job, PASS_PROBE, &tally) != PASS_DONE || tally.refused)) {
        message("%s does not serve all of %s", engine->name, test->name);
        return false;
    }
    return true;
}

/* Each round gives every engine a fresh process, and starts one further along the field. */
static bool take_rounds(const Field *field, const Case *test, size_t rounds,
                        Samples samples[MAX_ENGINES]) {
    for (size_t round = 0; round < rounds; round++) {
        for (size_t turn = 0; turn < field->count; turn++) {
            const size_t index = (round + turn) % field->count;
            const Job job = case_job(test, field->engines[index]);
            Measures measures;
            if ((round == 0 && !serves_all(test, job.engine)) ||
                !worker_run(TASK_TIME, &job, &measures)) {
                return false;
            }
            samples_add(&samples[index], measures.timing.ns_per_pair);
        }
    }
    return true;
}

static Ratios report(FILE *csv, const char *part, const Field *field, const Case *test,
                     const Samples samples[MAX_ENGINES]) {
    double ours = 0;
    double libc = 0;
    double best = INFINITY;
    for (size_t index = 0; index < field->count; index++) {
        const double median = summarise(samples[index]).median;
        ours = field->engines[index] == engine_named("buddy") ? median : ours;
        libc = field->engines[index] == engine_named("libc") ? median : libc;
        best = is_peer(field->engines[index]) ? fmin(best, median) : best;
    }
    printf("\n%-32s %8s %17s %12s\n", test->name, "ns/pair", "min .. max  ", "/ best peer");
    for (size_t index = 0; index < field->count; index++) {
        const char *const name = field->engines[index]->name;
        const Summary ns = summarise(samples[index]);
        printf("  %-30s %8.1f %6.1f .. %-7.1f %12.2f\n", name, ns.median, ns.min, ns.max,
               ns.median / best);
        record(csv, (Row){part, test->name, name, "ns/pair", ns, ns.median / best});
    }
    return (Ratios){ours / best, ours / libc};
}

/* Runs the cases in turn, and gives the ratios of each. */
static bool race(FILE *csv, const char *part, const Case *cases, size_t count, size_t rounds,
                 Ratios *ratios) {
    Field field;
    if (!gather_field(&field)) {
        return false;
    }
    for (size_t index = 0; index < count; index++) {
        Samples samples[MAX_ENGINES] = {0};
        if (!take_rounds(&field, &cases[index], rounds, samples)) {
            return false;
        }
        ratios[index] = report(csv, part, &field, &cases[index], samples);
    }
    return true;
}

bool bench_speed(FILE *csv) {
    static const Case cases[] = {
        {.name = "ackerman 512K", .workload = "ackerman", .max_request = 512 << 10},
        {.name = "ackerman 1K", .workload = "ackerman", .max_request = 1 << 10},
        {.name = "churn", .workload = "churn"},
        {.name = "pingpong", .workload = "pingpong"},
        {.name = "fill", .workload = "fill"},
    };
    const size_t count = COUNT(cases);
    Ratios ratios[COUNT(cases)];
    Ratios worst = {0, 0};
    double product = 1;
    if (!race(csv, "speed", cases, count, HEADLINE_ROUNDS, ratios)) {
        return false;
    }
    for (size_t index = 0; index < count; index++) {
        product *= ratios[index].to_best_peer;
        worst = (Ratios){fmax(worst.to_best_peer, ratios[index].to_best_peer),
                         fmax(worst.to_libc, ratios[index].to_libc)};
    }
    putchar('\n');
    at_most(csv, "buddy / best peer: geometric mean", pow(product, 1 / (double)count), 1);
    at_most(csv, "buddy / best peer: the course's workload", ratios[0].to_best_peer, 1.0 / 3);
    at_most(csv, "buddy / best peer: the worst", worst.to_best_peer, 2);
    at_most(csv, "buddy / libc: the worst", worst.to_libc, 1);
    return true;
}

/* Gains that came from recognising a benchmark would not survive these. */
bool bench_variations(FILE *csv) {
    const size_t tenfold = (size_t)10 * FULL_ARENA;
    const Case cases[] = {
        {.name = "grow", .workload = "grow"},
        {.name = "lifetimes", .workload = "lifetimes"},
        {"ackerman 32K seed 7 -b 16", "ackerman", 32 << 10, {16, 48 << 20}, 0, 7},
        {"churn seed 7 -b 32 -s 20M", "churn", 0, {32, 20 << 20}, 0, 7},
        {"grow seed 7 -s 16M", "grow", 0, {0, 16 << 20}, 16 << 20, 7},
        {"fill 32 bytes -b 32", "fill", 32, {32, 0}, 0, 0},
        {"churn with 10x the arena", "churn", 0, {0, tenfold}, 0, 0},
        {"churn with 10x the blocks", "churn", 0, {0, tenfold}, tenfold, 0},
        {"fill with 10x the blocks", "fill", 0, {0, tenfold}, tenfold, 0},
    };
    Ratios ratios[COUNT(cases)];
    return race(csv, "variations", cases, COUNT(cases), ROUNDS, ratios);
}
