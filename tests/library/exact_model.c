/* What the model knows of ExactAllocator alone. */
#include "exact/ExactAllocator.h"
#include "tests/library/model.h"
#include "tests/support/require.h"

#include <string.h>

enum { CHUNK = EXACT_CHUNK_SIZE };

_Static_assert((int)EXACT_FOREIGN_POINTER == BUDDY_FOREIGN_POINTER &&
                   (int)EXACT_INTERIOR_POINTER == BUDDY_INTERIOR_POINTER &&
                   (int)EXACT_DOUBLE_FREE == BUDDY_DOUBLE_FREE &&
                   (int)EXACT_BLOCK_FREE == BUDDY_BLOCK_FREE &&
                   (int)EXACT_BLOCK_DEFERRED == BUDDY_BLOCK_DEFERRED,
               "the model takes one for the other");

static Shape shape_for(const Model *model, size_t size, size_t alignment) {
    (void)model;
    return (Shape){(size + (size == 0) + CHUNK - 1) / CHUNK * CHUNK,
                   alignment < CHUNK ? CHUNK : alignment};
}

static Shape sure_of(const Model *model, Shape shape) {
    const size_t size = shape.size + (shape.alignment > CHUNK ? shape.alignment : 0);
    return model->eager ? (Shape){size + size / CHUNK / 16 * CHUNK, CHUNK} : shape;
}

static void *allocate(Model *model, Op op) {
    switch (op.kind) {
    case OP_CALLOC:
        return exact_calloc(model->allocator, 2, op.size / 2);
    case OP_ALIGNED_ALLOC:
        return exact_aligned_alloc(model->allocator, op.offset, op.size);
    case OP_REALLOC:
        return exact_realloc(model->allocator, model->arena + op.offset, op.size);
    default:
        return exact_alloc(model->allocator, op.size);
    }
}

static BuddyStatus release(Model *model, void *block) {
    return (BuddyStatus)exact_free(model->allocator, block);
}

static void apply_report(const Model *model) {
    size_t largest = 0;
    for (size_t at = 0, run = 0; at < model->memory_size; at += CHUNK) {
        run = model->cells[at / CHUNK].state == BUDDY_BLOCK_FREE ? run + CHUNK : 0;
        largest = run > largest ? run : largest;
    }
    const ExactStats stats = exact_stats(model->allocator);
    REQUIRE(stats.largest_free_run == largest || model->damaged);
    REQUIRE(stats.bytes_in_use == model->in_use && stats.refusals == model->refusals);
    REQUIRE(stats.peak_bytes_in_use == model->peak || model->damaged);
}

static void apply_move(Model *model, Op op) {
    const size_t places = (MODEL_BUFFER_BYTES - model->buffer_size) / CHUNK;
    unsigned char *const buffer =
        model_memory + op.size % places * CHUNK + (uintptr_t)model->buffer % CHUNK;
    exact_detach(model->allocator);
    memmove(buffer, model->buffer, model->buffer_size);
    REQUIRE((model->allocator = exact_attach(buffer, model->buffer_size)) != NULL);
    model->arena += buffer - model->buffer;
    model->buffer = buffer;
}

static void apply_other(Model *model, Op op) {
    if (op.kind == OP_SET_MODE) {
        exact_set_merge_mode(model->allocator, (ExactMergeMode)model->eager);
    } else if (op.kind == OP_RESET_PEAK) {
        exact_reset_peak(model->allocator);
        model->peak = model->in_use;
    } else if (op.kind == OP_MOVE) {
        apply_move(model, op);
    } else if (op.kind == OP_REPORT) {
        apply_report(model);
    }
}

static bool compare_block(void *walk, const ExactBlock *block) {
    const Model *const model = ((Walk *)walk)->model;
    REQUIRE(block->state != EXACT_BLOCK_DEFERRED || !model->eager || model->damaged);
    model_see_block(walk, (BuddyBlock){block->address, block->size, (BuddyBlockState)block->state},
                    exact_usable_size(model->allocator, block->address));
    return true;
}

static bool inspect(Walk *walk) {
    REQUIRE(exact_walk(walk->model->allocator, compare_block, walk));
    return exact_check(walk->model->allocator) == EXACT_OK;
}

/* The low bits of `target` choose the link, and now and then one of the two special values. */
static void write_link(const Model *model, unsigned char *block, size_t target) {
    (void)model;
    const uint32_t link =
        target % 16 < 10 ? (uint32_t)(target / CHUNK) : UINT32_MAX - (target >> 1 & 1);
    memcpy(block + target % 2 * sizeof link, &link, sizeof link);
}

static bool start(Model *model, Setup setup) {
    if ((model->allocator = exact_init(model->buffer, setup.size)) != NULL) {
        model->arena = exact_layout(model->allocator).arena;
        model->memory_size = exact_layout(model->allocator).arena_size;
        model->block_size = CHUNK;
    }
    return model->allocator != NULL;
}

const Library exact_library = {start,   shape_for,   sure_of, allocate,
                               release, apply_other, inspect, write_link};
