#include "tests/library/model.h"

#include "tests/support/bytes.h"
#include "tests/support/require.h"

#include <string.h>

static _Alignas(MODEL_BUFFER_BYTES) unsigned char memory[MODEL_BUFFER_BYTES];
static unsigned char metadata[4096];

/* ---- What the model knows ------------------------------------------------------------------- */

static const Cell *cell_at(const Model *model, size_t offset) {
    return &model->cells[offset / model->block_size];
}

static size_t rounded(const Model *model, size_t size) {
    size_t block = model->block_size;
    while (block < size) {
        block *= 2;
    }
    return block;
}

static bool all_are(const Model *model, size_t start, size_t end, BuddyBlockState state) {
    for (size_t at = start; at < end; at += model->block_size) {
        if (at >= model->memory_size || cell_at(model, at)->state != state) {
            return false;
        }
    }
    return true;
}

static void set_all(Model *model, size_t start, size_t end, BuddyBlockState state) {
    for (size_t at = start; at < end; at += model->block_size) {
        model->cells[at / model->block_size] = (Cell){.state = state};
    }
}

static bool fits_at(const Model *model, size_t offset, size_t size) {
    return (uintptr_t)(model->arena + offset) % size == 0 &&
           all_are(model, offset, offset + size, BUDDY_BLOCK_FREE);
}

static bool fits_anywhere(const Model *model, size_t size) {
    for (size_t at = 0; at < model->memory_size; at += model->block_size) {
        if (fits_at(model, at, size)) {
            return true;
        }
    }
    return false;
}

static size_t live_size(const Model *model, size_t offset) {
    const bool is_start = offset < model->memory_size && offset % model->block_size == 0;
    return is_start ? cell_at(model, offset)->live_size : 0;
}

static void require_filled(const unsigned char *bytes, size_t size, unsigned char fill) {
    REQUIRE(holds_only(bytes, size, fill));
}

static void occupy(Model *model, unsigned char *block, size_t size) {
    const size_t offset = (size_t)(block - model->arena);
    REQUIRE(offset < model->memory_size && fits_at(model, offset, size));
    set_all(model, offset, offset + size, BUDDY_BLOCK_LIVE);
    model->cells[offset / model->block_size] = (Cell){BUDDY_BLOCK_LIVE, size, ++model->last_fill};
    memset(block, model->last_fill, size);
    model->in_use += size;
}

static void raise_peak(Model *model, size_t in_use) {
    model->peak = in_use > model->peak ? in_use : model->peak;
}

static void vacate(Model *model, size_t offset) {
    model->in_use -= live_size(model, offset);
    set_all(model, offset, offset + live_size(model, offset), BUDDY_BLOCK_FREE);
}

/* ---- The calls ------------------------------------------------------------------------------ */

static void expect_block(Model *model, unsigned char *block, size_t size) {
    if (block == NULL) {
        REQUIRE(!fits_anywhere(model, rounded(model, size)));
        model->refusals++;
    } else {
        occupy(model, block, rounded(model, size));
        raise_peak(model, model->in_use);
    }
}

static void apply_calloc(Model *model, Op op) {
    unsigned char *const block = buddy_calloc(model->allocator, 2, op.size / 2);
    if (block != NULL) {
        require_filled(block, op.size / 2 * 2, 0);
    }
    expect_block(model, block, op.size / 2 * 2);
}

static void apply_aligned_alloc(Model *model, Op op) {
    unsigned char *const block = buddy_aligned_alloc(model->allocator, op.offset, op.size);
    if (__builtin_popcountll(op.offset) == 1) {
        expect_block(model, block, op.size > op.offset ? op.size : op.offset);
    } else {
        REQUIRE(block == NULL);
    }
}

static void apply_free(Model *model, Op op) {
    BuddyStatus expected = BUDDY_FOREIGN_POINTER;
    if (live_size(model, op.offset) != 0) {
        expected = BUDDY_OK;
        vacate(model, op.offset);
    } else if (op.offset < model->memory_size) {
        const BuddyBlockState state = cell_at(model, op.offset)->state;
        expected = state == BUDDY_BLOCK_LIVE   ? BUDDY_INTERIOR_POINTER
                   : state == BUDDY_BLOCK_FREE ? BUDDY_DOUBLE_FREE
                                               : BUDDY_FOREIGN_POINTER;
    }
    REQUIRE(buddy_free(model->allocator, model->arena + op.offset) == expected);
}

static void apply_realloc(Model *model, Op op) {
    const size_t old_size = live_size(model, op.offset);
    const size_t size = rounded(model, op.size);
    unsigned char *const old = model->arena + op.offset;
    unsigned char *const block = buddy_realloc(model->allocator, old, op.size);
    if (old_size == 0) {
        REQUIRE(block == NULL);
        return;
    }
    const Cell cell = *cell_at(model, op.offset);
    vacate(model, op.offset);
    if (block == NULL) {
        REQUIRE(!fits_anywhere(model, size));
        require_filled(old, old_size, cell.fill);
        occupy(model, old, old_size);
        model->refusals++;
        return;
    }
    REQUIRE(block == old || !fits_at(model, op.offset, size));
    require_filled(block, size < old_size ? size : old_size, cell.fill);
    occupy(model, block, size);
    const bool both_were_live = old < block || old >= block + size;
    raise_peak(model, model->in_use + (both_were_live ? old_size : 0));
}

static void apply_range(Model *model, Op op) {
    const bool reserving = op.kind == OP_RESERVE;
    const size_t start = op.offset - op.offset % model->block_size;
    const size_t end = op.size == 0 ? start : op.offset + op.size;
    const BuddyStatus status = (reserving ? buddy_reserve : buddy_release)(
        model->allocator, model->arena + op.offset, op.size);
    if (op.offset + op.size > model->memory_size) {
        REQUIRE(status == BUDDY_BAD_RANGE);
    } else if (!all_are(model, start, end, reserving ? BUDDY_BLOCK_FREE : BUDDY_BLOCK_RESERVED)) {
        REQUIRE(status == (reserving ? BUDDY_BUSY : BUDDY_NOT_RESERVED));
    } else {
        REQUIRE(status == BUDDY_OK);
        set_all(model, start, end, reserving ? BUDDY_BLOCK_RESERVED : BUDDY_BLOCK_FREE);
        if (reserving) {
            memset(model->arena + op.offset, 0xee, op.size); /* it is the caller's now */
        }
    }
}

static void apply_resize(Model *model, Op op) {
    const size_t available = (size_t)(memory + sizeof memory - model->buffer);
    const size_t size = op.size < available ? op.size : available;
    const size_t lead = (size_t)(model->arena - model->buffer);
    const size_t blocks = size > lead ? (size - lead) / (model->block_size + model->one_buffer) : 0;
    const size_t end = blocks * model->block_size;
    const BuddyStatus status = buddy_resize(model->allocator, size);
    if (blocks == 0) {
        REQUIRE(status == BUDDY_BAD_RANGE);
    } else if (!all_are(model, end, model->memory_size, BUDDY_BLOCK_FREE)) {
        REQUIRE(status == BUDDY_BUSY);
    } else {
        REQUIRE(status == BUDDY_OK);
        set_all(model, model->memory_size, end, BUDDY_BLOCK_FREE);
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
    REQUIRE(stats.largest_free_block == largest && stats.bytes_in_use == model->in_use);
    REQUIRE(stats.peak_bytes_in_use == model->peak && stats.refusals == model->refusals);
    for (unsigned order = 0; order < 16; order++) {
        REQUIRE(buddy_free_block_count(model->allocator, (size_t)1 << order) == counts[order]);
    }
}

void model_apply(Model *model, Op op) {
    switch (op.kind) {
    case OP_ALLOC:
        expect_block(model, buddy_alloc(model->allocator, op.size), op.size);
        break;
    case OP_FREE:
        apply_free(model, op);
        break;
    case OP_REALLOC:
        apply_realloc(model, op);
        break;
    case OP_CALLOC:
        apply_calloc(model, op);
        break;
    case OP_ALIGNED_ALLOC:
        apply_aligned_alloc(model, op);
        break;
    case OP_RESERVE:
    case OP_RELEASE:
        apply_range(model, op);
        break;
    case OP_RESIZE:
        apply_resize(model, op);
        break;
    case OP_SET_MODE:
        buddy_set_merge_mode(model->allocator, (BuddyMergeMode)(op.size % 2));
        break;
    default:
        apply_report(model);
    }
}

/* ---- Whole runs ----------------------------------------------------------------------------- */

typedef struct Walk {
    const Model *model;
    size_t offset;
} Walk;

static bool compare_block(void *context, const BuddyBlock *block) {
    Walk *const walk = context;
    const Model *const model = walk->model;
    const Cell *const cell = cell_at(model, walk->offset);
    REQUIRE(block->address == model->arena + walk->offset);
    REQUIRE(all_are(model, walk->offset, walk->offset + block->size,
                    block->state == BUDDY_BLOCK_DEFERRED ? BUDDY_BLOCK_FREE : block->state));
    REQUIRE(buddy_usable_size(model->allocator, block->address) == cell->live_size);
    if (block->state == BUDDY_BLOCK_LIVE) {
        REQUIRE(block->size == cell->live_size);
        require_filled(block->address, block->size, cell->fill);
    }
    walk->offset += block->size;
    return true;
}

void model_compare(const Model *model) {
    Walk walk = {model, 0};
    REQUIRE(buddy_check(model->allocator) == BUDDY_OK);
    REQUIRE(buddy_walk(model->allocator, compare_block, &walk));
    REQUIRE(walk.offset == model->memory_size);
}

bool model_start(Model *model, bool one_buffer, size_t block_size, size_t misalignment,
                 size_t size) {
    static BuddyAllocator *previous;
    buddy_destroy(previous); /* for ASan's sake */
    unsigned char *const buffer = memory + misalignment;
    previous = one_buffer ? buddy_init(buffer, size, block_size)
                          : buddy_init_split(metadata + misalignment % 16, sizeof metadata - 16,
                                             buffer, size, block_size);
    if (previous == NULL) {
        return false;
    }
    const BuddyLayout layout = buddy_layout(previous);
    memset(model, 0, offsetof(Model, cells));
    model->allocator = previous;
    model->buffer = buffer;
    model->one_buffer = one_buffer;
    model->arena = layout.arena;
    model->block_size = layout.basic_block_size;
    model->memory_size = layout.memory_size;
    REQUIRE(model->arena >= buffer && model->arena + model->memory_size <= buffer + size);
    set_all(model, 0, model->memory_size, BUDDY_BLOCK_FREE);
    return true;
}

void model_finish(Model *model) {
    for (size_t at = 0; at < model->memory_size; at += model->block_size) {
        model_apply(model, (Op){OP_FREE, at, 0});
        model_apply(model, (Op){OP_RELEASE, at, 1});
    }
    REQUIRE(all_are(model, 0, model->memory_size, BUDDY_BLOCK_FREE));
    apply_report(model);
    model_compare(model);
}

/* Most calls allocate or free, most sizes are small, and most pointers are live blocks. */
static Op decode(const Model *model, const uint8_t bytes[5]) {
    const size_t where = (size_t)bytes[1] << 8 | bytes[2];
    Op op = {(OpKind)(bytes[0] < 192 ? bytes[0] % 3 : bytes[0] % OP_KINDS),
             where % (model->memory_size + 32), ((size_t)bytes[3] << 7) >> (bytes[4] & 15)};
    if (op.kind == OP_ALIGNED_ALLOC) {
        op.offset = ((size_t)1 << where % 15) + (bytes[4] >= 240);
    } else if (op.kind == OP_RESIZE) {
        op.size = where / 4;
    } else if (bytes[4] < 224) {
        const bool wants_reserved = op.kind == OP_RELEASE;
        for (size_t at = op.offset; at < op.offset + model->memory_size; at += model->block_size) {
            const size_t start = at % model->memory_size / model->block_size * model->block_size;
            if (wants_reserved ? cell_at(model, start)->state == BUDDY_BLOCK_RESERVED
                               : op.kind != OP_RESERVE && live_size(model, start) != 0) {
                op.offset = start;
                break;
            }
        }
    }
    return op;
}

void model_run_bytes(const uint8_t *bytes, size_t size) {
    static Model model;
    if (size < 4 || !model_start(&model, bytes[0] & 1, (size_t)8 << (bytes[0] >> 2 & 3),
                                 (size_t)bytes[1] * 5, (size_t)bytes[2] * 56 + bytes[3] % 56)) {
        return;
    }
    buddy_set_merge_mode(model.allocator, (BuddyMergeMode)(bytes[0] >> 1 & 1));
    for (size_t at = 4; at + 5 <= size; at += 5) {
        model_apply(&model, decode(&model, bytes + at));
        model_compare(&model);
    }
    model_finish(&model);
}
