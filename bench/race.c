#include "bench/race.h"

#include "harness/base/messages.h"

#include <string.h>

static bool takes_part(const Engine *engine) {
    if (effort.only == NULL) {
        return engine->inclusion == IN_ALL_AND_BENCH;
    }
    return engine == effort.only || engine == engine_named("libc") ||
           engine == engine_named("mimalloc");
}

/* A production malloc that is missing is left out, unless it is the one to be measured. */
bool race_start(Race *race, Task task) {
    *race = (Race){.engines = {&floor_engine}, .count = 1, .task = task};
    for (const Engine *const *engine = engine_list; *engine != NULL; engine++) {
        const bool is_optional = (*engine)->preload.package != NULL && *engine != effort.only;
        if (!takes_part(*engine)) {
            continue;
        }
        if (engine_is_available(*engine, is_optional ? "skipped: " : "")) {
            race->engines[race->count++] = *engine;
        } else if (!is_optional) {
            return false;
        }
    }
    return true;
}

size_t race_place(const Race *race, const char *name) {
    size_t index = 0;
    while (index < race->count && strcmp(race->engines[index]->name, name) != 0) {
        index++;
    }
    return index;
}

void race_excuse(Race *race, const char *name) {
    const size_t place = race_place(race, name);
    if (effort.only == NULL && place != race->count) {
        race->count--;
        for (size_t index = place; index < race->count; index++) {
            race->engines[index] = race->engines[index + 1];
        }
    }
}

/* Each round gives every engine a fresh process, and begins with a different engine. */
static size_t runner_at(const Race *race, size_t turn) {
    return (turn + turn / race->count) % race->count;
}

bool race_run(Race *race, Job job, const char *name, unsigned rounds) {
    static Job jobs[MAX_ROUNDS * MAX_ENGINES];
    static Measures measures[MAX_ROUNDS * MAX_ENGINES];
    const size_t turns = rounds * race->count;
    for (size_t turn = 0; turn < turns; turn++) {
        jobs[turn] = job;
        jobs[turn].engine = race->engines[runner_at(race, turn)];
        jobs[turn].geometry = geometry_for(jobs[turn].engine, job.geometry);
    }
    if (!worker_run(race->task, jobs, turns, measures)) {
        return false;
    }
    memset(race->ns, 0, sizeof race->ns);
    for (size_t turn = 0; turn < turns; turn++) {
        if (measures[turn].timing.refused != 0) { /* refusals are fast, and would skew the time */
            message("%s does not serve all of %s", jobs[turn].engine->name, name);
            return false;
        }
        samples_add(&race->ns[runner_at(race, turn)], measures[turn].timing.per_pair.median);
    }
    return true;
}

Samples race_samples(const Race *race, const char *name) {
    return race->ns[race_place(race, name)];
}

Samples race_best_peer(const Race *race) {
    Samples best = race_samples(race, "libc");
    for (size_t index = 0; index < race->count; index++) {
        if (race->engines[index]->preload.package != NULL &&
            summarise(race->ns[index]).median < summarise(best).median) {
            best = race->ns[index];
        }
    }
    return best;
}

void race_report(const Race *race, const char *name, Samples baseline) {
    for (size_t index = 0; index < race->count; index++) {
        record((Row){name, race->engines[index]->name, "ns/pair", summarise(race->ns[index]),
                     ratio_of(race->ns[index], baseline)});
    }
}
