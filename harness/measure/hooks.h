/* An engine that wraps an allocator from outside this program has hooks. Through them it follows
 * each pass, and tells the harness what it can learn about that allocator only at run time.
 * No hook is called while the clock of ns/pair runs. */
#ifndef HARNESS_MEASURE_HOOKS_H
#define HARNESS_MEASURE_HOOKS_H

#include "harness/measure/pass.h"

typedef struct Hooks {
    /* Called before an arena is created for a pass, and after it is destroyed. */
    void (*begin)(const Job *job, PassKind kind);
    void (*end)(void);

    /* Called around each request of a pass that is not timed. `after` returns false to fail the
     * pass, once it has said why. */
    void (*before)(const Event *event);
    bool (*after)(const Event *event);

    /* Called for each request of a timed pass, up to BATCH_REQUESTS requests ahead of its turn. */
    void (*expect)(const Request *request);

    /* The functions below explain these. */
    size_t unknown_header_bytes;
    size_t (*arena_bytes)(void); /* 0 if it is not known */
    bool (*tells_sizes)(void);
    bool (*is_sound)(void);
} Hooks;

/* The room that requests should leave for a header whose real size is not known. */
static inline size_t unknown_header_bytes(const Engine *engine) {
    return engine->hooks != NULL ? engine->hooks->unknown_header_bytes : 0;
}

/* The size of the arena that the engine took for the pass that is running. */
static inline size_t job_arena_bytes(const Job *job) {
    const size_t taken = job->engine->hooks != NULL ? job->engine->hooks->arena_bytes() : 0;
    return taken != 0 ? taken : job->geometry.memory_size;
}

/* Whether `locate` gives whole blocks. If not, it gives only the offset of the caller's pointer. */
static inline bool tells_sizes(const Engine *engine) {
    return engine->hooks == NULL || engine->hooks->tells_sizes();
}

/* False if the engine's refusals so far may come from a bug, which no larger arena would cure. */
static inline bool engine_is_sound(const Engine *engine) {
    return engine->hooks == NULL || engine->hooks->is_sound();
}

#endif
