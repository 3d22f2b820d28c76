/* The bit-vector engines against a naive model, which tries every start chunk by chunk. */
#include "engines/engine.h"
#include "tests/support/test.h"
#include "workloads/random.h"

#include <string.h>

enum { CHUNK = 16, MAX_CHUNKS = 8192, SLOTS = 96, STEPS = 3000, NOWHERE = -1 };

typedef struct Case {
    const char *engine;
    int chunks;
} Case;

static const Case cases[] = {
    {"puttkamer", 1},
    {"puttkamer", 64},
    {"puttkamer", 8192},
    {"puttkamer-clocked", 1},
    {"puttkamer-clocked", 16},
    {"puttkamer-clocked", 512},
    {"cgma", 1},
    {"cgma", 77},
    {"cgma", 5000},
    {"cgma", 8192},
    {"ema", 1},
    {"ema", 64},
    {"ema", 129},
    {"ema", 5000},
    {"ema", 8192},
};

static char used[MAX_CHUNKS];

static int model_place(const Case *test, int window) {
    const bool ema = strcmp(test->engine, "ema") == 0;
    int found = NOWHERE;
    for (int start = 0; start + window <= test->chunks; start += ema ? 1 : window) {
        if (memchr(used + start, 1, (size_t)window) == NULL && (ema || found == NOWHERE)) {
            found = start;
        }
    }
    return found;
}

LOOP_TEST(every_block_is_placed_as_in_the_model, COUNT(cases)) {
    const Case *const test = &cases[_i];
    const Engine *const engine = engine_named(test->engine);
    void *const state = engine->create((Geometry){CHUNK, (size_t)test->chunks * CHUNK});
    void *blocks[SLOTS] = {0};
    Random random = {(uint64_t)_i};
    int served = 0;
    int refused = 0;
    memset(used, 0, sizeof used);
    for (int step = 0; step < STEPS; step++) {
        void **const block = &blocks[random_below(&random, SLOTS)];
        if (*block != NULL) {
            const Extent extent = engine->locate(state, *block);
            memset(used + extent.offset / CHUNK, 0, extent.size / CHUNK);
            engine->free(state, *block);
            *block = NULL;
            continue;
        }
        const int k = 1 + (int)random_below(&random, 1U << random_below(&random, 13));
        int window = 1;
        while (window < k) {
            window *= 2;
        }
        const int start = model_place(test, window);
        *block = engine->alloc(state, (size_t)k * CHUNK - random_below(&random, CHUNK));
        REQUIRE((*block == NULL) == (start == NOWHERE));
        refused += *block == NULL;
        if (*block != NULL) {
            const size_t taken = (size_t)(strncmp(test->engine, "puttkamer", 9) == 0 ? window : k);
            const Extent extent = engine->locate(state, *block);
            REQUIRE(extent.offset == (size_t)start * CHUNK && extent.size == taken * CHUNK);
            memset(used + start, 1, taken);
            served++;
        }
    }
    ck_assert(served > 0 && refused > 0);
    engine->destroy(state);
}
