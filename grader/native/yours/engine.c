/* A student's allocator as the engine `yours`. tests/yours builds it, and watches this process. */
#include "engines/engine.h"

#include "grader/native/host/checker.h"
#include "grader/native/yours/account.h"
#include "grader/native/yours/hooks.h"
#include "grader/native/yours/inside.h"
#include "grader/native/yours/position.h"
#include "grader/native/yours/tap.h"
#include "harness/base/messages.h"
#include "harness/base/status.h"

#include <stdlib.h>

enum { MAX_MEMORY = 1 << 30 }; /* the assignment's sizes are ints */

static const char *adjust(Geometry *geometry) {
    return geometry->memory_size > MAX_MEMORY
               ? "the assignment's sizes are ints, so 1G is the limit"
               : NULL;
}

static void start_once(void) {
    if (watch != NULL) {
        return;
    }
    if (!guard_open() || !tap_open()) {
        message("yours has no allocator: start this program with 'make run SUBMISSION=DIR'");
        exit(STATUS_USAGE);
    }
    guard_start(account_for_fault);
}

static void *refuse(void *allocator, size_t size) {
    (void)allocator, (void)size;
    return NULL;
}

/* A create that returns NULL refuses all requests, so that --fit goes on to a larger size. */
static void *create(Geometry geometry) {
    start_once();
    tap_enter();
    const char *const problem = guest_load();
    const bool created = problem == NULL && guest_create(geometry.block_size, geometry.memory_size);
    tap_leave();
    if (problem != NULL) {
        message("yours cannot be loaded: %s", problem);
        exit(STATUS_FAILED);
    }
    if (position.kind != PASS_WATCH) { /* noting what each call takes would slow it down */
        guest.system->phase = PHASE_NONE;
    }
    guest.alloc = created ? guest.alloc : refuse;
    if (position.kind != PASS_TIMED) {
        const Sizes sizes = {(uint32_t)geometry.block_size, (uint32_t)geometry.memory_size};
        model_open(sizes, MAX_BLOCKS, 0);
    }
    return &guest;
}

/* After a fault, more of its code could only fail again. */
static void destroy(void *state) {
    (void)state;
    if (position.is_faulty) {
        account_for_failure();
    }
    position.stage = position.is_faulty ? position.stage : STAGE_DESTROY;
    tap_enter();
    if (!position.is_faulty && guest.allocator != NULL) {
        guest_destroy();
    }
    guest_unload();
    tap_leave();
}

/* The observer hears of no request of the timed passes. */
static void note_timed_call(RequestKind kind, size_t size) {
    if (position.kind == PASS_TIMED) {
        position.stage = STAGE_TIMED_REQUEST;
        position.turn = (Turn){position.turn.step + 1, {.size = size, .kind = kind}};
    }
}

static void *allocate(void *state, size_t size) {
    (void)state;
    position.allocs++;
    if (size > MAX_MEMORY) {
        return NULL;
    }
    note_timed_call(REQUEST_ALLOC, size);
    tap_enter();
    void *const block = guest_alloc(size);
    tap_leave();
    position.served = block;
    position.has_refused |= block == NULL;
    return block;
}

static void release(void *state, void *block) {
    (void)state;
    note_timed_call(REQUEST_FREE, 0);
    tap_enter();
    guest_free(block);
    tap_leave();
}

static size_t arena_bytes(const void *state) {
    (void)state;
    return guest.arena.size;
}

const Engine yours_engine = {
    .name = "yours",
    .has_arena = true,
    .inclusion = IN_ALL_AND_DEFAULT,
    .hides_sizes = true,
    .allowed_header_bytes = MAX_HEADER,
    .hooks = &yours_hooks,
    .adjust = adjust,
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .locate = inside_locate,
    .knows_sizes = inside_knows_sizes,
    .visit_free = inside_visit_free,
    .describe = inside_describe,
    .arena_bytes = arena_bytes,
};
