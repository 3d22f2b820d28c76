/* Threads that come and go, and trade blocks, for ThreadSanitizer. That has a malloc of its own, so
 * this calls the replacement by its inner names. */
#include "preload/blocks.h"
#include "workloads/random.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SLOTS = 300, THREADS = 4, GENERATIONS = 10, STEPS = 4000 };

static _Atomic(size_t *) shared[SLOTS];

static void *trade(void *seed) {
    Random random = {*(const uint64_t *)seed};
    for (int step = 0; step < STEPS; step++) {
        const uint32_t octave = random_below(&random, step % 50 == 0 ? 19 : 10);
        const size_t size = sizeof size + random_below(&random, 8U << octave);
        size_t *block = atomic_exchange(&shared[random_below(&random, SLOTS)], NULL);
        if (block != NULL && block_usable_size(block) < *block) {
            abort();
        }
        block = block == NULL ? block_alloc_zeroed(size) : block_resize(block, size);
        *block = size;
        block_free(atomic_exchange(&shared[random_below(&random, SLOTS)], block));
        block_free(atomic_exchange(&shared[random_below(&random, SLOTS)], NULL));
        if (step % 700 == 600) {
            usleep(5000); /* long enough to be put to sleep */
        }
        if (step % 300 == 200) {
            heaps_trim();
        }
    }
    return NULL;
}

/* A thread that is slow to queue a remote free may find that its slab has been collected, and is a
 * spare. */
static void queue_late(void) {
    void *const blocks[] = {block_alloc(MAX_PIECE), block_alloc(MAX_PIECE)};
    Run *const slab = directory_find(blocks[0]);
    block_free(blocks[0]);
    slab->queued = true;
    slab->next_queued = NULL;
    own_heap->queue = slab;
    remote_collect(own_heap);
    if (own_heap->spare_pages != slab->pages) {
        abort();
    }
}

int main(void) {
    queue_late();
    pthread_t threads[THREADS];
    uint64_t seeds[THREADS];
    for (unsigned turn = 0; turn < THREADS * (GENERATIONS + 1); turn++) {
        if (turn >= THREADS) {
            pthread_join(threads[turn % THREADS], NULL);
        }
        seeds[turn % THREADS] = turn;
        if (turn < THREADS * GENERATIONS) {
            pthread_create(&threads[turn % THREADS], NULL, trade, &seeds[turn % THREADS]);
        }
    }
    puts("done");
    return 0;
}
