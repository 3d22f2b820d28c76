/* What the model knows of BuddyAllocator alone. */
#include "tests/library/internals.h"
#include "tests/library/model.h"
#include "tests/support/require.h"

#include <string.h>

static unsigned char metadata[8192];

static size_t rounded(const Model *model, size_t size) {
    size_t block = model->block_size;
    while (block < size) {
        block *= 2;
    }
    return block;
}

static bool fits_at(const Model *model, size_t offset, size_t size) {
    return model_fits_at(model, offset, (Shape){size, size});
}

static Shape shape_for(const Model *model, size_t size, size_t alignment) {
    const size_t block = rounded(model, size > alignment ? size : alignment);
    return (Shape){block, block};
}

static void *allocate(Model *model, Op op) {
    switch (op.kind) {
    case OP_CALLOC:
        return buddy_calloc(model->allocator, 2, op.size / 2);
    case OP_ALIGNED_ALLOC:
        return buddy_aligned_alloc(model->allocator, op.offset, op.size);
    case OP_REALLOC:
        return buddy_realloc(model->allocator, model->arena + op.offset, op.size);
    default:
        return buddy_alloc(model->allocator, op.size);
    }
}

static BuddyStatus release(Model *model, void *block) {
    return buddy_free(model->allocator, block);
}

static void apply_range(Model *model, Op op) {
    const bool reserving = op.kind == OP_RESERVE;
    const size_t start = op.offset - op.offset % model->block_size;
    const size_t end = op.size == 0 ? start : op.offset + op.size;
    const BuddyStatus status = (reserving ? buddy_reserve : buddy_release)(
        model->allocator, model->arena + op.offset, op.size);
    if (op.offset + op.size > model->memory_size) {
        REQUIRE(status == BUDDY_BAD_RANGE);
    } else if (!model_all_are(model, start, end,
                              reserving ? BUDDY_BLOCK_FREE : BUDDY_BLOCK_RESERVED)) {
        REQUIRE(status == (reserving ? BUDDY_BUSY : BUDDY_NOT_RESERVED));
    } else {
        REQUIRE(status == BUDDY_OK);
        model_set_all(model, start, end, reserving ? BUDDY_BLOCK_RESERVED : BUDDY_BLOCK_FREE);
        if (reserving) {
            memset(model->arena + op.offset, 0xee, op.size); /* it is the caller's now */
        }
    }
}

static void apply_resize(Model *model, Op op) {
    const size_t available = (size_t)(model_memory + MODEL_BUFFER_BYTES - model->buffer);
    const size_t size = op.size < available ? op.size : available;
    const size_t guard = model->one_buffer ? sizeof(void *) : 0;
    const size_t lead = (size_t)(model->arena - model->buffer) + guard;
    const size_t blocks = size > lead ? (size - lead) / (model->block_size + model->one_buffer) : 0;
    const size_t end = blocks * model->block_size;
    const BuddyStatus status = buddy_resize(model->allocator, size);
    if (blocks == 0) {
        REQUIRE(status == BUDDY_BAD_RANGE);
    } else if (!model_all_are(model, end, model->memory_size, BUDDY_BLOCK_FREE)) {
        REQUIRE(status == BUDDY_BUSY);
    } else {
        REQUIRE(status == BUDDY_OK);
        model_set_all(model, model->memory_size, end, BUDDY_BLOCK_FREE);
        model->memory_size = end;
        if (size < available) {
            model->buffer[size] = 0xee; /* it is the caller's again */
        }
    }
}

/* Fully merged, the free memory is the largest aligned blocks that it holds. */
static void apply_report(const Model *model) {
    size_t counts[32] = {0};
    size_t largest = 0;
    for (size_t at = 0, size; at < model->memory_size; at += size) {
        for (size = model->block_size; fits_at(model, at, 2 * size);) {
            size *= 2;
        }
        if (fits_at(model, at, size)) {
            counts[__builtin_ctzll(size)]++;
            largest = size > largest ? size : largest;
        }
    }
    const BuddyStats stats = buddy_stats(model->allocator);
    REQUIRE(stats.bytes_in_use == model->in_use && stats.refusals == model->refusals);
    REQUIRE(stats.peak_bytes_in_use == model->peak);
    REQUIRE(stats.largest_free_block == largest || model->damaged);
    for (unsigned order = 0; order < 16 && !model->damaged; order++) {
        REQUIRE(buddy_free_block_count(model->allocator, (size_t)1 << order) == counts[order]);
    }
}

static void apply_other(Model *model, Op op) {
    if (op.kind == OP_SET_MODE) {
        buddy_set_merge_mode(model->allocator, (BuddyMergeMode)model->eager);
    } else if (op.kind == OP_RESERVE || op.kind == OP_RELEASE) {
        apply_range(model, op);
    } else if (op.kind == OP_RESIZE) {
        apply_resize(model, op);
    } else if (op.kind == OP_RESET_PEAK) {
        buddy_reset_peak(model->allocator);
        model->peak = model->in_use;
    } else if (op.kind == OP_REPORT) {
        apply_report(model);
    }
}

static bool compare_block(void *walk, const BuddyBlock *block) {
    model_see_block(walk, *block,
                    buddy_usable_size(((Walk *)walk)->model->allocator, block->address));
    return true;
}

static bool inspect(Walk *walk) {
    REQUIRE(buddy_walk(walk->model->allocator, compare_block, walk));
    return buddy_check(walk->model->allocator) == BUDDY_OK;
}

/* The low bits of `target` choose the link, and now and then NULL or a misaligned address. */
static void write_link(const Model *model, unsigned char *block, size_t target) {
    const size_t choice = target % 16;
    const void *const link =
        choice >= 14 ? NULL : model->arena + (choice < 12 ? target - choice : target);
    memcpy(block + choice % 2 * sizeof link, &link, sizeof link);
}

static bool start(Model *model, Setup setup) {
    defer_limit = setup.defer_limit != 0 ? setup.defer_limit : BUDDY_DEFER_LIMIT;
    model->allocator = setup.one_buffer ? buddy_init(model->buffer, setup.size, setup.block_size)
                                        : buddy_init_split(metadata + setup.misalignment % 16,
                                                           sizeof metadata - 16, model->buffer,
                                                           setup.size, setup.block_size);
    if (model->allocator != NULL) {
        if (!setup.may_pause) {
            never_pause(model->allocator);
        }
        const BuddyLayout layout = buddy_layout(model->allocator);
        model->arena = layout.arena;
        model->block_size = layout.basic_block_size;
        model->memory_size = layout.memory_size;
    }
    return model->allocator != NULL;
}

const Library buddy_library = {start,   shape_for,   NULL,    allocate,
                               release, apply_other, inspect, write_link};
