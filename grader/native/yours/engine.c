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
#include "harness/measure/instance.h"

#include <stdlib.h>

enum { MAX_MEMORY = 1 << 30 }; /* the assignment's sizes are ints */

/* The size that each slot's block was asked for with, since its header may be unreadable. */
static size_t *asked_sizes;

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

/* If the student's create returns NULL, every request is refused, so that --fit tries a larger
 * size. */
static void *create(Geometry geometry) {
    start_once();
    asked_sizes = calloc(position.job->workload->slot_count(&position.job->params), sizeof(size_t));
    if (asked_sizes == NULL) {
        return NULL;
    }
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

/* After a fault we skip the student's destroy, which would probably crash. */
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
    free(asked_sizes);
}

/* In the other passes, the hook `before` keeps the position. */
static void note_timed_call(RequestKind kind, size_t size) {
    if (position.kind == PASS_TIMED) {
        position.stage = STAGE_TIMED_REQUEST;
        position.turn = (Turn){position.turn.step + 1, {.size = size, .kind = kind}};
    }
}

static size_t *next_asked_size(void) {
    return &asked_sizes[position.slots[position.allocs % BATCH_REQUESTS]];
}

static void *allocate(void *state, size_t size) {
    size_t *const asked = next_asked_size();
    (void)state;
    position.allocs++;
    if (size > MAX_MEMORY) {
        return NULL;
    }
    note_timed_call(REQUEST_ALLOC, size);
    tap_enter();
    void *const block = guest_alloc(size);
    tap_leave();
    *asked = block != NULL ? size : *asked;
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

/* The assignment has no realloc. */
static void *resize(void *state, void *block, size_t size) {
    size_t *const asked = next_asked_size();
    void *const resized = realloc_by_copying(position.job->engine, state, block, *asked, size);
    if (resized != NULL) {
        *asked = size;
        position.served = resized;
    }
    return resized;
}

const Engine yours_engine = {
    .name = "yours",
    .has_arena = true,
    .inclusion = IN_ALL_AND_DEFAULT,
    .hooks = &yours_hooks,
    .adjust = adjust,
    .create = create,
    .destroy = destroy,
    .alloc = allocate,
    .free = release,
    .realloc = resize,
    .locate = inside_locate,
    .visit_free = inside_visit_free,
    .describe = inside_describe,
};
