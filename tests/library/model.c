#include "tests/library/model.h"

#include "tests/support/bytes.h"
#include "tests/support/require.h"

#include <sanitizer/asan_interface.h>
#include <string.h>

_Alignas(MODEL_BUFFER_BYTES) unsigned char model_memory[MODEL_BUFFER_BYTES];

/* ---- What the model knows ------------------------------------------------------------------- */

static const Cell *cell_at(const Model *model, size_t offset) {
    return &model->cells[offset / model->block_size];
}

bool model_all_are(const Model *model, size_t start, size_t end, BuddyBlockState state) {
    for (size_t at = start; at < end; at += model->block_size) {
        if (at >= model->memory_size || cell_at(model, at)->state != state) {
            return false;
        }
    }
    return true;
}

void model_set_all(Model *model, size_t start, size_t end, BuddyBlockState state) {
    for (size_t at = start; at < end; at += model->block_size) {
        model->cells[at / model->block_size] = (Cell){.state = state};
    }
}

bool model_fits_at(const Model *model, size_t offset, Shape shape) {
    return (uintptr_t)(model->arena + offset) % shape.alignment == 0 &&
           model_all_are(model, offset, offset + shape.size, BUDDY_BLOCK_FREE);
}

static bool may_refuse(const Model *model, Shape shape) {
    shape = model->library->sure_of == NULL ? shape : model->library->sure_of(model, shape);
    size_t free_bytes = 0;
    for (size_t at = model->memory_size; at > 0 && !model->damaged;) {
        at -= model->block_size;
        free_bytes =
            cell_at(model, at)->state == BUDDY_BLOCK_FREE ? free_bytes + model->block_size : 0;
        if (free_bytes >= shape.size && (uintptr_t)(model->arena + at) % shape.alignment == 0) {
            return false;
        }
    }
    return true;
}

static size_t live_size(const Model *model, size_t offset) {
    const bool is_start = offset < model->memory_size && offset % model->block_size == 0;
    return is_start ? cell_at(model, offset)->live_size : 0;
}

static void require_filled(const unsigned char *bytes, size_t size, unsigned char fill) {
    REQUIRE(holds_only(bytes, size, fill));
}

static void occupy(Model *model, unsigned char *block, Shape shape) {
    const size_t offset = (size_t)(block - model->arena);
    const size_t size = shape.size;
    REQUIRE(offset < model->memory_size && model_fits_at(model, offset, shape));
    model_set_all(model, offset, offset + size, BUDDY_BLOCK_LIVE);
    model->cells[offset / model->block_size] = (Cell){BUDDY_BLOCK_LIVE, size, ++model->last_fill};
    memset(block, model->last_fill, size);
    model->in_use += size;
}

static void raise_peak(Model *model, size_t in_use) {
    model->peak = in_use > model->peak ? in_use : model->peak;
}

static void vacate(Model *model, size_t offset) {
    model->in_use -= live_size(model, offset);
    model_set_all(model, offset, offset + live_size(model, offset), BUDDY_BLOCK_FREE);
    model->cells[offset / model->block_size].fill = 1;
}

/* ---- The calls ------------------------------------------------------------------------------ */

static void apply_alloc(Model *model, Op op) {
    const size_t alignment = op.kind == OP_ALIGNED_ALLOC ? op.offset : 1;
    const size_t size = op.kind == OP_CALLOC ? op.size / 2 * 2 : op.size;
    const Shape shape = model->library->shape_for(model, size, alignment);
    unsigned char *const block = model->library->allocate(model, op);
    if (__builtin_popcountll(alignment) != 1) {
        REQUIRE(block == NULL);
    } else if (block == NULL) {
        REQUIRE(may_refuse(model, shape));
        model->refusals++;
    } else {
        require_filled(block, op.kind == OP_CALLOC ? size : 0, 0);
        occupy(model, block, shape);
        raise_peak(model, model->in_use);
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
    REQUIRE(model->library->free(model, model->arena + op.offset) == expected);
}

static void apply_realloc(Model *model, Op op) {
    const size_t old_size = live_size(model, op.offset);
    const Shape shape = model->library->shape_for(model, op.size, 1);
    unsigned char *const old = model->arena + op.offset;
    unsigned char *const block = model->library->allocate(model, op);
    if (old_size == 0) {
        REQUIRE(block == NULL);
        return;
    }
    const Cell cell = *cell_at(model, op.offset);
    vacate(model, op.offset);
    if (block == NULL) {
        REQUIRE(may_refuse(model, shape));
        require_filled(old, old_size, cell.fill);
        occupy(model, old, (Shape){old_size, 1});
        model->refusals++;
        return;
    }
    REQUIRE(block == old || model->damaged || !model_fits_at(model, op.offset, shape));
    require_filled(block, shape.size < old_size ? shape.size : old_size, cell.fill);
    const bool grew_around = block <= old && old < block + shape.size;
    const bool slid_down =
        model->library == &exact_library && block < old &&
        model_all_are(model, (size_t)(block - model->arena), op.offset, BUDDY_BLOCK_FREE);
    occupy(model, block, shape);
    raise_peak(model, model->in_use + (grew_around || slid_down ? 0 : old_size));
}

static void apply_stale_write(Model *model, Op op) {
    const size_t start = op.offset - op.offset % model->block_size;
    if (model_all_are(model, start, start + 1, BUDDY_BLOCK_FREE)) {
        ASAN_UNPOISON_MEMORY_REGION(model->arena + start, BUDDY_MIN_BLOCK_SIZE);
        model->library->write_link(model, model->arena + start, op.size);
        model->damaged = true;
    }
}

void model_apply(Model *model, Op op) {
    switch (op.kind) {
    case OP_ALLOC:
    case OP_CALLOC:
    case OP_ALIGNED_ALLOC:
        apply_alloc(model, op);
        break;
    case OP_FREE:
        apply_free(model, op);
        break;
    case OP_REALLOC:
        apply_realloc(model, op);
        break;
    case OP_STALE_WRITE:
        apply_stale_write(model, op);
        break;
    default:
        model->eager = op.kind == OP_SET_MODE ? op.size % 2 : model->eager;
        model->library->apply_other(model, op);
    }
}

/* ---- Whole runs ----------------------------------------------------------------------------- */

void model_see_block(Walk *walk, BuddyBlock block, size_t usable_size) {
    const Model *const model = walk->model;
    const Cell *const cell = cell_at(model, walk->offset);
    REQUIRE(block.address == model->arena + walk->offset && usable_size == cell->live_size);
    REQUIRE(model_all_are(model, walk->offset, walk->offset + block.size,
                          block.state == BUDDY_BLOCK_DEFERRED ? BUDDY_BLOCK_FREE : block.state));
    if (block.state == BUDDY_BLOCK_LIVE) {
        REQUIRE(block.size == cell->live_size);
        require_filled(block.address, block.size, cell->fill);
    }
    walk->offset += block.size;
}

void model_compare(const Model *model) {
    Walk walk = {model, 0};
    REQUIRE(model->library->inspect(&walk) || model->damaged);
    REQUIRE(walk.offset == model->memory_size);
}

bool model_start(Model *model, Setup setup) {
    ASAN_UNPOISON_MEMORY_REGION(model_memory, sizeof model_memory);
    memset(model, 0, offsetof(Model, cells));
    model->library = setup.library;
    model->buffer = model_memory + setup.misalignment;
    model->buffer_size = setup.size;
    model->one_buffer = setup.one_buffer;
    if (!setup.library->start(model, setup)) {
        return false;
    }
    REQUIRE(model->arena >= model->buffer &&
            model->arena + model->memory_size <= model->buffer + setup.size);
    model_set_all(model, 0, model->memory_size, BUDDY_BLOCK_FREE);
    model_apply(model, (Op){OP_SET_MODE, 0, setup.eager});
    return true;
}

/* Frees and releases everything, and requires that it all merges back. */
static void finish_run(Model *model) {
    for (size_t at = 0; at < model->memory_size; at += model->block_size) {
        model_apply(model, (Op){OP_FREE, at, 0});
        model_apply(model, (Op){OP_RELEASE, at, 1});
    }
    REQUIRE(model_all_are(model, 0, model->memory_size, BUDDY_BLOCK_FREE));
    model_apply(model, (Op){OP_REPORT, 0, 0});
    model_compare(model);
}

/* Whether a cell is where the call is most likely to do something. */
static bool suits(const Model *model, OpKind kind, size_t start) {
    const Cell *const cell = cell_at(model, start);
    if (kind == OP_STALE_WRITE) { /* where a block was freed, or a stretch of free memory starts */
        return cell->state == BUDDY_BLOCK_FREE &&
               (cell->fill != 0 || start == 0 || cell[-1].state != BUDDY_BLOCK_FREE);
    }
    return kind == OP_RELEASE ? cell->state == BUDDY_BLOCK_RESERVED
                              : kind != OP_RESERVE && cell->live_size != 0;
}

static size_t next_suited(const Model *model, OpKind kind, size_t offset) {
    for (size_t at = offset; at < offset + model->memory_size; at += model->block_size) {
        const size_t start = at % model->memory_size / model->block_size * model->block_size;
        if (suits(model, kind, start)) {
            return start;
        }
    }
    return offset;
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
        op.offset = next_suited(model, op.kind, op.offset);
    }
    if (op.kind == OP_STALE_WRITE) { /* a link to a free or a live block, and the bytes' low bits */
        const OpKind like = bytes[4] & 16 ? OP_FREE : OP_STALE_WRITE;
        op.size = next_suited(model, like, (size_t)bytes[3] * 64) / 16 * 16 + (bytes[4] & 15);
    }
    return op;
}

void model_run_bytes(const Library *library, const uint8_t *bytes, size_t size) {
    static Model model;
    if (size < 4 ||
        !model_start(&model, (Setup){library, bytes[0] >> 1 & 1, bytes[0] & 1,
                                     (size_t)8 << (bytes[0] >> 2 & 3), (size_t)bytes[1] * 5,
                                     (size_t)bytes[2] * 56 + bytes[3] % 56, bytes[3] >= 192,
                                     bytes[0] >> 5 & 3})) {
        return;
    }
    const bool stale_writes = bytes[0] >> 4 & 1;
    for (size_t at = 4; at + 5 <= size; at += 5) {
        const Op op = decode(&model, bytes + at);
        if (op.kind != OP_STALE_WRITE || stale_writes) {
            model_apply(&model, op);
            model_compare(&model);
        }
    }
    finish_run(&model);
}
