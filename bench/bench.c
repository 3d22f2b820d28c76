#include "bench/bench.h"

enum { BRIEF_SHRINK = 256 };

Effort effort = {.rounds = 3, .headline_rounds = MAX_ROUNDS};

const Case assignment_case = {"verified run", "ackerman", 512 << 10, {0, 128 << 20}, 0, 0};

static size_t or_else(size_t value, size_t fallback) {
    return value != 0 ? value : fallback;
}

Job case_job(const Case *test, const Engine *engine) {
    const size_t block = or_else(test->geometry.block_size, BASIC_BLOCK);
    const Geometry geometry = {block, or_else(test->geometry.memory_size, FULL_ARENA)};
    const size_t scale = or_else(test->scale, FULL_ARENA) / (effort.brief ? BRIEF_SHRINK : 1);
    return (Job){.engine = engine,
                 .geometry = geometry_for(engine, geometry),
                 .workload = workload_named(test->workload),
                 .params = {.n = 3,
                            .m = effort.brief ? 3 : 8,
                            .max_request = test->max_request,
                            .seed = or_else(test->seed, 1),
                            .scale = {block, scale}},
                 .repeat = 1};
}
