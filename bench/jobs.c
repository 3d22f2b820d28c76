#include "bench/jobs.h"

enum { LEAST_SIZE = 64, SIZES = 5, MAX_BLOCKS = JOB_ARENA / LEAST_SIZE, PERCENT = 100 };

static void *blocks[MAX_BLOCKS];

static size_t draw_size(Random *random) {
    return (size_t)LEAST_SIZE << random_below(random, SIZES);
}

/* Takes between `least` and `most` percent of the arena, and returns the count of blocks. */
static uint32_t fill(BuddyAllocator *heap, Random *random, bool mixes_sizes, uint32_t least,
                     uint32_t most) {
    const size_t bytes = JOB_ARENA / PERCENT * (size_t)(least + random_below(random, most - least));
    size_t size = draw_size(random);
    uint32_t count = 0;
    for (size_t taken = 0; taken < bytes; taken += size) {
        size = mixes_sizes ? draw_size(random) : size;
        blocks[count++] = buddy_alloc(heap, size);
    }
    return count;
}

typedef enum Order { OLDEST_FIRST, NEWEST_FIRST, SHUFFLED, ORDERS } Order;

static void free_all(BuddyAllocator *heap, Random *random, uint32_t count, Order order) {
    for (uint32_t turn = 0; turn < count; turn++) {
        const uint32_t place = order == OLDEST_FIRST ? turn : count - 1 - turn;
        const uint32_t chosen = order == SHUFFLED ? random_below(random, place + 1) : place;
        buddy_free(heap, blocks[chosen]);
        blocks[chosen] = blocks[place];
    }
}

/* Each phase fills, frees all, and keeps one new block. */
static bool in_phases(BuddyAllocator *heap, Random *random, bool mixes_sizes, bool in_any_order) {
    for (uint32_t phases = 2 + random_below(random, 4); phases > 0; phases--) {
        const uint32_t count = fill(heap, random, mixes_sizes, 30, 70);
        free_all(heap, random, count,
                 in_any_order ? (Order)random_below(random, ORDERS) : OLDEST_FIRST);
        buddy_alloc(heap, draw_size(random));
    }
    return buddy_alloc(heap, JOB_ARENA / 2) != NULL;
}

static bool in_plain_phases(BuddyAllocator *heap, Random *random) {
    return in_phases(heap, random, false, false);
}

static bool in_shuffled_phases(BuddyAllocator *heap, Random *random) {
    return in_phases(heap, random, false, true);
}

static bool in_mixed_phases(BuddyAllocator *heap, Random *random) {
    return in_phases(heap, random, true, true);
}

/* A fifth of the arena stays live throughout. So deferred blocks never make up nearly all of the
 * used part, as they do in the other jobs. */
static bool in_phases_above_a_base(BuddyAllocator *heap, Random *random) {
    fill(heap, random, true, 15, 25);
    for (uint32_t phases = 2 + random_below(random, 4); phases > 0; phases--) {
        free_all(heap, random, fill(heap, random, false, 20, 45), OLDEST_FIRST);
        buddy_alloc(heap, draw_size(random));
    }
    return buddy_alloc(heap, JOB_ARENA / 2) != NULL;
}

/* A queue of a quarter of the arena, whose blocks double in size now and then. */
static bool as_a_queue(BuddyAllocator *heap, Random *random) {
    uint32_t head = 0;
    uint32_t tail = 0;
    for (size_t size = LEAST_SIZE; size < (size_t)LEAST_SIZE << SIZES; size *= 2) {
        for (size_t left = JOB_ARENA / size * (1 + random_below(random, 4)) / 4; left > 0; left--) {
            blocks[tail++ % MAX_BLOCKS] = buddy_alloc(heap, size);
            while (buddy_bytes_in_use(heap) > JOB_ARENA / 4) {
                buddy_free(heap, blocks[head++ % MAX_BLOCKS]);
            }
        }
    }
    return buddy_alloc(heap, JOB_ARENA / 2) != NULL;
}

const ShapedJob shaped_jobs[SHAPED_JOBS] = {
    {"phases", in_plain_phases},
    {"phases freed in any order", in_shuffled_phases},
    {"phases of mixed sizes", in_mixed_phases},
    {"phases above a base", in_phases_above_a_base},
    {"a queue of growing blocks", as_a_queue},
};
