#include "bench/habits/habits.h"
#include "workloads/random.h"

#include <malloc.h>
#include <stdlib.h>

/* ---- Time ----------------------------------------------------------------------------------- */

static void lone_block(void) {
    for (int round = 0; round < 5 * BLOCKS; round++) {
        free(malloc(72));
        free(malloc(round % 4 == 0 ? 40 * KIB : 900));
    }
}

static void calloc_reuse(void) {
    for (int round = 0; round < 5000; round++) {
        free(written(calloc(256, KIB), 256 * KIB));
    }
}

static void two_large_sizes(void) {
    for (int round = 0; round < 60; round++) {
        const size_t size = round % 2 == 0 ? 3 * MIB : 22 * MIB;
        free(written(malloc(size), size));
    }
}

static void mixed_buffers(void) {
    Random random = {1};
    for (int round = 0; round < 400; round++) {
        void **const slot = &blocks[random_below(&random, 6)];
        const size_t size = 1 + random_below(&random, 12 * MIB);
        free(*slot);
        *slot = written(malloc(size), size);
    }
}

static void doubling(void) {
    for (int round = 0; round < 60; round++) {
        void *buffer = NULL;
        for (size_t size = KIB; size <= 16 * MIB; size *= 2) {
            buffer = written(realloc(buffer, size), size);
        }
        free(buffer);
    }
}

static void append(void) {
    for (size_t size = sizeof size; size <= 32 * MIB; size += sizeof size) {
        blocks[0] = realloc(blocks[0], size);
        ((size_t *)blocks[0])[size / sizeof size - 1] = size;
    }
}

static void trim_often(void) {
    fill(BLOCKS, 48);
    for (int round = 0; round < 500; round++) {
        free(written(malloc(6000), 6000));
        malloc_trim(0);
    }
}

static void hopeless_requests(void) {
    for (int round = 0; round < 300; round++) {
        fill(2000, 3000);
        blocks[2000 + round] = malloc(3000);
        empty(2000);
        free(malloc((size_t)1 << 50));
    }
}

/* Each round takes a buffer that it hardly touches, as a read of up to 64 MiB does. */
static void oversized_buffer(void) {
    for (int round = 0; round < 100; round++) {
        void *const buffer = written(malloc(64 * MIB), 1);
        fill(400, 100000);
        blocks[400 + round] = malloc(100000); /* or glibc would give its heap back each time */
        empty(400);
        free(buffer);
    }
}

/* ---- Memory --------------------------------------------------------------------------------- */

static void sparse_buffers(void) {
    for (size_t index = 0; index < 5000; index++) {
        blocks[2 * index] = written(malloc(64 * KIB), 200);
        blocks[2 * index + 1] = written(malloc(2 * KIB), 2 * KIB);
    }
}

static void just_over_a_power(void) {
    fill(4000, 32 * KIB + 16);
}

static void shuffled_free(void) {
    fill(BLOCKS, 256);
    for (size_t index = 0; index < BLOCKS; index++) {
        free(blocks[index * 618031 % BLOCKS]); /* coprime to BLOCKS, so each is freed once */
    }
}

static void trim(void) {
    fill(150000, 1000);
    for (size_t index = 0; index < 150000; index++) {
        free(index % 40 == 0 ? NULL : blocks[index]);
    }
    malloc_trim(0);
}

void run_phases(void) {
    for (int phase = 0; phase < 3; phase++) {
        fill(120000, 900);
        empty(120000);
    }
}

static void phases_then_array(void) {
    run_phases();
    fill(1, 120 * MIB);
}

static void shrinking(void) {
    for (size_t index = 0; index < 200; index++) {
        const size_t size = index % 10 == 0 ? 6 * MIB : 800 * KIB;
        blocks[index] = realloc(written(malloc(size), size), size / 20 * 11);
    }
}

const Habit one_thread_habits[] = {
    {"lone_block", lone_block, SECONDS},
    {"calloc_reuse", calloc_reuse, SECONDS},
    {"two_large_sizes", two_large_sizes, SECONDS},
    {"mixed_buffers", mixed_buffers, SECONDS},
    {"doubling", doubling, SECONDS},
    {"append", append, SECONDS},
    {"trim_often", trim_often, SECONDS},
    {"hopeless_requests", hopeless_requests, SECONDS},
    {"oversized_buffer", oversized_buffer, SECONDS},
    {"sparse_buffers", sparse_buffers, RESIDENT_MIB},
    {"just_over_a_power", just_over_a_power, RESIDENT_MIB},
    {"shuffled_free", shuffled_free, RESIDENT_MIB},
    {"trim", trim, RESIDENT_MIB},
    {"phases_then_array", phases_then_array, PEAK_MIB},
    {"shrinking", shrinking, RESIDENT_MIB},
    {NULL, NULL, SECONDS},
};
