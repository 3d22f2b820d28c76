#include "engines/chunks.h"

#include <stdlib.h>

const char *chunks_adjust(Geometry *geometry) {
    return geometry->memory_size / geometry->block_size > (size_t)1 << 31
               ? "its limit is 2^31 basic blocks"
               : NULL;
}

const char *chunks_adjust_to_tree(Geometry *geometry) {
    const char *const problem = chunks_adjust(geometry);
    return problem != NULL ? problem : arena_round_to_power_of_two(geometry);
}

void *chunks_create(Geometry geometry, size_t state_bytes, LevelLength *level_length) {
    Chunks *const self = calloc(1, state_bytes);
    if (self == NULL) {
        return NULL;
    }
    self->state_bytes = state_bytes;
    self->shift = ceil_log2(geometry.block_size);
    self->count = geometry.memory_size >> self->shift;
    self->arena = arena_create(geometry.memory_size);
    self->lengths = calloc(self->count, sizeof *self->lengths);
    bool ok = self->arena != NULL && self->lengths != NULL;
    for (; ok && two_to(self->level_count) <= self->count; self->level_count++) {
        ok = bits_create(&self->levels[self->level_count],
                         level_length(self->count, self->level_count));
    }
    if (!ok) {
        chunks_destroy(self);
        return NULL;
    }
    return self;
}

void chunks_destroy(void *state) {
    Chunks *const self = state;
    for (unsigned level = 0; level < self->level_count; level++) {
        bits_destroy(&self->levels[level]);
    }
    free(self->lengths);
    free(self->arena);
    free(self);
}

Extent chunks_locate(const void *state, const void *block) {
    const Chunks *const self = state;
    const size_t first = chunks_first(self, block);
    return (Extent){first << self->shift, (size_t)self->lengths[first] << self->shift};
}

size_t chunks_metadata_bytes(const void *state) {
    const Chunks *const self = state;
    size_t bytes = self->state_bytes + self->count * sizeof *self->lengths;
    for (unsigned level = 0; level < self->level_count; level++) {
        bytes += self->levels[level].words * sizeof(uint64_t);
    }
    return bytes;
}

bool chunks_all_levels_free(const void *state) {
    return chunks_levels_are_free(state, ((const Chunks *)state)->level_count);
}

bool chunks_levels_are_free(const Chunks *self, unsigned count) {
    for (unsigned level = 0; level < count; level++) {
        if (bits_next(&self->levels[level], 0, true) != self->levels[level].count) {
            return false;
        }
    }
    return true;
}

void chunks_visit_runs(const void *state, ExtentVisitor *visit, void *context) {
    const Chunks *const self = state;
    const Bits *const bits = &self->levels[0];
    for (size_t first, end = 0; (first = bits_next(bits, end, false)) < bits->count;) {
        end = bits_next(bits, first, true);
        visit(context, (Extent){first << self->shift, (end - first) << self->shift}, VACANT_FREE);
    }
}

size_t chunks_tree_level_length(size_t chunks, unsigned level) {
    (void)chunks;
    return two_to(level);
}

/* A free block is an unmarked node that is the root or has a marked parent. */
void chunks_visit_tree(const void *state, ExtentVisitor *visit, void *context) {
    const Chunks *const self = state;
    for (size_t leaf = 0;
         (leaf = bits_next(&self->levels[self->level_count - 1], leaf, false)) < self->count;) {
        unsigned height = 0;
        while (height + 1 < self->level_count &&
               !bits_get(&self->levels[self->level_count - 2 - height], leaf >> (height + 1))) {
            height++;
        }
        visit(context, (Extent){leaf << self->shift, two_to(height + self->shift)}, VACANT_FREE);
        leaf += two_to(height);
    }
}
