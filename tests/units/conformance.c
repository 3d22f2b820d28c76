/* What every engine of the table must do. A preloaded malloc is libc's in this process; the
 * command's suite runs the real ones. */
#include "harness/measure/instance.h"
#include "tests/support/bytes.h"
#include "tests/support/test.h"
#include "workloads/random.h"

#include <string.h>

enum { SLOTS = 64, STEPS = 3000, MAX_CHUNKS = 2048 };

typedef struct Block {
    unsigned char *bytes;
    size_t size;
} Block;

static int engine_count(void) {
    int count = 0;
    while (engine_list[count] != NULL && engine_list[count]->absence == NULL) {
        count++;
    }
    return count;
}

static size_t slot_count(const WorkloadParams *params) {
    (void)params;
    return SLOTS;
}

static Instance open_engine(const Engine *engine, Geometry *geometry) {
    static const Workload workload = {.slot_count = slot_count};
    const Geometry given = *geometry;
    REQUIRE(geometry_adjust(engine, geometry) == NULL);
    REQUIRE(geometry->memory_size >= given.memory_size);
    Instance instance;
    REQUIRE(
        instance_open(&instance, &(Job){engine, *geometry, &workload}, PASS_PROBE, sizeof(Block)));
    return instance;
}

static void close_engine(Instance *instance) {
    REQUIRE(!instance->engine->has_arena || instance->engine->is_empty(instance->state));
    instance_close(instance);
}

typedef struct Cover {
    Geometry geometry;
    bool covered[MAX_CHUNKS];
} Cover;

static void cover(void *context, Extent extent, Vacancy vacancy) {
    (void)vacancy;
    Cover *const self = context;
    const size_t block = self->geometry.block_size;
    REQUIRE(extent.offset % block == 0 && extent.size % block == 0);
    REQUIRE(extent.offset + extent.size <= self->geometry.memory_size);
    for (size_t at = extent.offset; at < extent.offset + extent.size; at += block) {
        REQUIRE(!self->covered[at / block]);
        self->covered[at / block] = true;
    }
}

/* Live and free blocks must not overlap, and must leave no hole. */
static void check_tiling(const Instance *instance, Geometry geometry) {
    Cover tiles = {geometry};
    const Block *const blocks = instance->slots;
    for (int slot = 0; slot < SLOTS; slot++) {
        if (blocks[slot].bytes != NULL) {
            cover(&tiles, instance->engine->locate(instance->state, blocks[slot].bytes),
                  VACANT_FREE);
        }
    }
    instance->engine->visit_free(instance->state, cover, &tiles);
    for (size_t chunk = 0; chunk < geometry.memory_size / geometry.block_size; chunk++) {
        REQUIRE(tiles.covered[chunk]);
    }
}

static void resize(const Instance *instance, int slot, size_t size) {
    Block *const block = (Block *)instance->slots + slot;
    unsigned char *const bytes = instance_realloc(instance, block->bytes, size);
    REQUIRE(bytes != NULL || size > block->size);
    if (bytes != NULL) {
        REQUIRE(holds_only(bytes, size < block->size ? size : block->size, slot));
        REQUIRE((uintptr_t)bytes % 8 == 0);
        REQUIRE(instance->engine->locate(instance->state, bytes).size >=
                size + instance->engine->header_bytes);
        *block = (Block){memset(bytes, slot, size), size};
    }
}

static void release(const Instance *instance, int slot) {
    Block *const block = (Block *)instance->slots + slot;
    if (block->bytes != NULL) {
        REQUIRE(holds_only(block->bytes, block->size, slot));
        instance->engine->free(instance->state, block->bytes);
        *block = (Block){0};
    }
}

LOOP_TEST(random_requests_keep_their_contents_and_all_comes_back, engine_count()) {
    static const Geometry geometries[] = {{16, 16}, {128, 384}, {16, 5008}, {128, 32768}};
    for (int index = 0; index < COUNT(geometries); index++) {
        Geometry geometry = geometries[index];
        Instance instance = open_engine(engine_list[_i], &geometry);
        Random random = {(uint64_t)index};
        for (int step = 0; step < STEPS; step++) {
            const int slot = (int)random_below(&random, SLOTS);
            if (random_below(&random, 2) == 0) {
                release(&instance, slot);
            } else {
                resize(&instance, slot, 1 + random_below(&random, 4U << random_below(&random, 11)));
            }
            if (instance.engine->has_arena && step % 8 == 0) {
                check_tiling(&instance, geometry);
            }
        }
        for (int slot = 0; slot < SLOTS; slot++) {
            release(&instance, slot);
        }
        close_engine(&instance);
    }
}

LOOP_TEST(all_of_the_arena_is_usable_and_no_more, engine_count()) {
    const Engine *const engine = engine_list[_i];
    Geometry geometry = {128, SLOTS * 128};
    Instance instance = open_engine(engine, &geometry);
    const Block *const blocks = instance.slots;
    for (int round = 0; engine->has_arena && round < 2; round++) {
        for (int slot = 0; slot < SLOTS; slot++) {
            resize(&instance, slot, 128 - engine->header_bytes);
            ck_assert_ptr_nonnull(blocks[slot].bytes);
        }
        ck_assert(!engine->is_empty(instance.state));
        ck_assert_ptr_null(engine->alloc(instance.state, 1));
        for (int slot = 0; slot < SLOTS; slot++) {
            release(&instance, slot * 37 % SLOTS);
        }
        ck_assert_ptr_null(engine->alloc(instance.state, SLOTS * 128 - engine->header_bytes + 1));
        resize(&instance, 0, SLOTS * 128 - engine->header_bytes);
        ck_assert_ptr_nonnull(blocks[0].bytes);
        release(&instance, 0);
    }
    for (size_t less = 0; less < 256; less++) {
        REQUIRE(engine->alloc(instance.state, SIZE_MAX - less) == NULL);
    }
    close_engine(&instance);
}
