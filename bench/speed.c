/* ns a pair, for our engines and the production mallocs on the same requests. */
#include "bench/race.h"

#include <string.h>

enum { MAX_CASES = 16 };

/* The time of buddy over that of others, in each case. */
typedef struct Ratios {
    Ratio to_best_peer[MAX_CASES], to_libc[MAX_CASES];
    Ratio malloc_to_tcmalloc;        /* buddy-malloc, in the first case */
    Ratio to_limit;                  /* in the first case */
    Ratio exact_to_eager[MAX_CASES]; /* exact over exact-eager */
} Ratios;

static const char *subject(void) {
    return effort.only != NULL ? effort.only->name : "buddy";
}

static bool run_cases(const Case *cases, size_t count, unsigned rounds, const Engine *limit,
                      Ratios *ratios) {
    Race race;
    if (!race_start(&race, TASK_TIME)) {
        return false;
    }
    if (limit != NULL) {
        race.engines[race.count++] = limit;
    } else { /* the variations are about the libraries' default modes */
        race_excuse(&race, "floor");
        race_excuse(&race, "knuth");
        race_excuse(&race, "buddy-eager");
        race_excuse(&race, "buddy-malloc");
    }
    for (size_t index = 0; index < count; index++) {
        if (!race_run(&race, case_job(&cases[index], &floor_engine), cases[index].name, rounds)) {
            return false;
        }
        const Samples ours = race_samples(&race, subject());
        race_report(&race, cases[index].name, race_best_peer(&race));
        ratios->to_best_peer[index] = ratio_of(ours, race_best_peer(&race));
        ratios->to_libc[index] = ratio_of(ours, race_samples(&race, "libc"));
        if (effort.only == NULL) {
            ratios->exact_to_eager[index] =
                ratio_of(race_samples(&race, "exact"), race_samples(&race, "exact-eager"));
        }
        if (effort.only == NULL && index == 0 && race_place(&race, "tcmalloc") != race.count) {
            ratios->malloc_to_tcmalloc =
                ratio_of(race_samples(&race, "buddy-malloc"), race_samples(&race, "tcmalloc"));
        }
        if (limit != NULL && index == 0) {
            ratios->to_limit = ratio_of(ours, race_samples(&race, limit->name));
        }
    }
    return true;
}

bool bench_speed(void) {
    static const Case cases[] = {
        {.name = "ackerman 512K", .workload = "ackerman", .max_request = 512 << 10},
        {.name = "ackerman 1K", .workload = "ackerman", .max_request = 1 << 10},
        {.name = "churn", .workload = "churn"},
        {.name = "pingpong", .workload = "pingpong"},
        {.name = "fill", .workload = "fill"},
    };
    const size_t count = COUNT(cases);
    Ratios ratios = {0};
    if (!run_cases(cases, count, effort.headline_rounds, &free_list_engine, &ratios)) {
        return false;
    }
    if (strcmp(subject(), "buddy") != 0) {
        return true;
    }
    at_most("buddy / best peer: geometric mean", geometric_mean(ratios.to_best_peer, count), 1);
    at_most("buddy / free-list: the course's workload", ratios.to_limit, 1.3);
    at_most("buddy / best peer: small Ackerman requests", ratios.to_best_peer[1], 1);
    at_most("buddy / best peer: the worst", worst_of(ratios.to_best_peer, count), 2);
    at_most("buddy / libc: the worst", worst_of(ratios.to_libc, count), 1);
    if (effort.only == NULL) {
        if (ratios.malloc_to_tcmalloc.rounds.count != 0) {
            at_most("buddy-malloc / tcmalloc: the course's workload", ratios.malloc_to_tcmalloc, 1);
        }
        at_most("exact / exact-eager: the worst", worst_of(ratios.exact_to_eager, count), 1);
    }
    return true;
}

/* Changes the seed and the sizes, to show that the speed is not tuned to one benchmark. */
bool bench_variations(void) {
    const size_t tenfold = (size_t)10 * FULL_ARENA;
    const Case cases[] = {
        {.name = "grow", .workload = "grow"},
        {.name = "lifetimes", .workload = "lifetimes"},
        {"ackerman 32K seed 7 -b 16", "ackerman", 32 << 10, {16, 48 << 20}, 0, 7},
        {"churn seed 7 -b 32 -s 20M", "churn", 0, {32, 20 << 20}, 0, 7},
        {"fill 32 bytes -b 32", "fill", 32, {32, 0}, 0, 0},
        {"churn with 10x the blocks", "churn", 0, {0, tenfold}, tenfold, 0},
        {"fill with 10x the blocks", "fill", 0, {0, tenfold}, tenfold, 0},
    };
    Ratios ratios;
    if (!run_cases(cases, COUNT(cases), effort.rounds, NULL, &ratios)) {
        return false;
    }
    if (effort.only == NULL) {
        at_most("exact / exact-eager: the worst variation",
                worst_of(ratios.exact_to_eager, COUNT(cases)), 1);
    }
    return true;
}
