#include "harness/measure/instance.h"

#include "harness/base/messages.h"
#include "harness/base/numbers.h"
#include "harness/measure/hooks.h"

#include <stdlib.h>
#include <string.h>

bool instance_open(Instance *instance, const Job *job, PassKind kind, size_t slot_size) {
    *instance = (Instance){.engine = job->engine,
                           .block_size = job->geometry.block_size,
                           .slot_count = job->workload->slot_count(&job->params)};
    const Hooks *const hooks = job->engine->hooks;
    if (hooks != NULL) {
        hooks->begin(job, kind);
    }
    instance->slots = calloc(instance->slot_count, slot_size);
    instance->state = instance->slots == NULL ? NULL : job->engine->create(job->geometry);
    if (instance->state == NULL) {
        free(instance->slots);
    }
    return instance->state != NULL;
}

void instance_close(Instance *instance) {
    instance->engine->destroy(instance->state);
    free(instance->slots);
    if (instance->engine->hooks != NULL) {
        instance->engine->hooks->end();
    }
}

void report_no_arena(const Job *job) {
    if (job->engine->has_arena) {
        message("%s: the system has no memory for an arena of %s; lower -s", job->engine->name,
                size_rough(job->geometry.memory_size).text);
    } else {
        message("%s: out of memory", job->engine->name);
    }
}

void *realloc_by_copying(const Engine *engine, void *state, void *block, size_t old_size,
                         size_t size) {
    void *const moved = engine->alloc(state, size);
    if (moved == NULL) {
        return size <= old_size ? block : NULL;
    }
    memmove(moved, block, size < old_size ? size : old_size); /* a faulty engine's blocks overlap */
    engine->free(state, block);
    return moved;
}

/* For the classic designs, whose texts have no realloc. The block stays if a new one would be just
 * as large. Inlining this would slow instance_realloc down for the other engines. */
__attribute__((noinline)) static void *move_block(const Instance *instance, void *block,
                                                  size_t size) {
    const Engine *const engine = instance->engine;
    const size_t reserved = engine->locate(instance->state, block).size;
    const size_t usable = reserved - engine->header_bytes;
    const size_t next_smaller =
        engine->takes_chunks ? reserved - instance->block_size : reserved / 2;
    if (size <= usable &&
        (reserved == instance->block_size || size + engine->header_bytes > next_smaller)) {
        return block;
    }
    return realloc_by_copying(engine, instance->state, block, usable, size);
}

void *instance_realloc(const Instance *instance, void *block, size_t size) {
    const Engine *const engine = instance->engine;
    if (block == NULL) {
        return engine->alloc(instance->state, size);
    }
    if (engine->realloc != NULL) {
        return engine->realloc(instance->state, block, size);
    }
    return move_block(instance, block, size);
}
