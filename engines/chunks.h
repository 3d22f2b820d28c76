/* The memory manager's side of the hardware allocators. A device deals in chunks, which are basic
 * blocks, and must be told a block's length when it is freed. So the manager owns the memory, turns
 * chunks into pointers, and remembers the lengths.
 *
 * Each device keeps its state in levels of bits, and has a Chunks as the start of its own struct.
 */
#ifndef ENGINES_CHUNKS_H
#define ENGINES_CHUNKS_H

#include "engines/arena.h"
#include "engines/bits.h"

typedef struct Chunks {
    unsigned char *arena;
    uint32_t *lengths; /* of each live block, stored at its first chunk */
    size_t count;
    unsigned shift; /* a chunk has 2^shift bytes */
    size_t state_bytes;
    unsigned level_count;
    Bits levels[MAX_LEVELS / 2];
} Chunks;

/* The number of bits in a level, given the number of chunks. */
typedef size_t LevelLength(size_t chunks, unsigned level);

/* Makes a device of `state_bytes`, zeroed, with levels 0 to floor(log2(chunks)). */
void *chunks_create(Geometry geometry, size_t state_bytes, LevelLength *level_length);

static inline size_t chunks_for(const Chunks *chunks, size_t size) {
    return ((size - 1) >> chunks->shift) + 1;
}

static inline size_t chunks_first(const Chunks *chunks, const void *block) {
    return (size_t)((const unsigned char *)block - chunks->arena) >> chunks->shift;
}

static inline void *chunks_hand_out(Chunks *chunks, size_t first, size_t length) {
    chunks->lengths[first] = (uint32_t)length;
    return chunks->arena + (first << chunks->shift);
}

/* Whether the lowest `count` levels are all 0s. */
bool chunks_levels_are_free(const Chunks *self, unsigned count);

/* Engine functions that serve every device. */
const char *chunks_adjust(Geometry *geometry);
const char *chunks_adjust_to_tree(Geometry *geometry); /* to a power of two */
void chunks_destroy(void *state);
Extent chunks_locate(const void *state, const void *block);
size_t chunks_metadata_bytes(const void *state);
bool chunks_all_levels_free(const void *state);
void chunks_visit_runs(const void *state, ExtentVisitor *visit,
                       void *context); /* the 0s of level 0 */

/* For Puttkamer's tree, in which level h has 2^h nodes. */
size_t chunks_tree_level_length(size_t chunks, unsigned level);
void chunks_visit_tree(const void *state, ExtentVisitor *visit, void *context);

#endif
