/* Measures the malloc of its process with threads. Prints millions of pairs a second with one
 * thread, with two, and with one that frees what another allocates; and the KiB by which ten
 * thousand short-lived threads grow the process. */
#include "harness/base/clock.h"
#include "workloads/random.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

enum { SLOTS = 256, MAX_SIZE = 512, LONG_RUN = 20000000, SHORT_RUN = 500, SHORT_LIVED = 10000 };
enum { BATCHES = 16 }; /* of SLOTS blocks, on their way from one thread to the other */

typedef void *Work(void *pairs);

static char *new_block(Random *random) {
    char *const block = malloc(1 + random_below(random, MAX_SIZE));
    if (block == NULL) {
        abort();
    }
    *(volatile char *)block = 1;
    return block;
}

static void *churn(void *pairs) {
    char *blocks[SLOTS] = {NULL};
    Random random = {1};
    for (int left = *(const int *)pairs; left > 0; left--) {
        char **const block = &blocks[random_below(&random, SLOTS)];
        free(*block);
        *block = new_block(&random);
    }
    for (int slot = 0; slot < SLOTS; slot++) {
        free(blocks[slot]);
    }
    return NULL;
}

static struct {
    _Alignas(64) atomic_bool full;
    char *blocks[SLOTS];
} batches[BATCHES];

static void pass_batches(int pairs, bool is_producer) {
    Random random = {1};
    for (int turn = 0; turn < pairs / SLOTS; turn++) {
        while (batches[turn % BATCHES].full == is_producer) {
            sched_yield();
        }
        char **const blocks = batches[turn % BATCHES].blocks;
        for (int slot = 0; slot < SLOTS; slot++) {
            if (is_producer) {
                blocks[slot] = new_block(&random);
            } else {
                (void)*(volatile char *)blocks[slot];
                free(blocks[slot]);
            }
        }
        batches[turn % BATCHES].full = is_producer;
    }
}

static void *produce(void *pairs) {
    pass_batches(*(const int *)pairs, true);
    return NULL;
}

static void *consume(void *pairs) {
    pass_batches(*(const int *)pairs, false);
    return NULL;
}

/* Returns the speed of each thread. `second` may be NULL. */
static double pairs_per_microsecond(Work *first, Work *second, int pairs) {
    pthread_t threads[2];
    const int thread_count = second == NULL ? 1 : 2;
    const uint64_t start_ns = clock_ns();
    for (int index = 0; index < thread_count; index++) {
        if (pthread_create(&threads[index], NULL, index == 0 ? first : second, &pairs) != 0) {
            abort();
        }
    }
    for (int index = 0; index < thread_count; index++) {
        pthread_join(threads[index], NULL);
    }
    return 1e3 * pairs / (double)(clock_ns() - start_ns);
}

static long peak_kib_after(int thread_count) {
    struct rusage usage;
    for (int done = 0; done < thread_count; done += 2) {
        pairs_per_microsecond(churn, churn, SHORT_RUN);
    }
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

/* Any argument makes it brief. */
int main(int argc, char **argv) {
    (void)argv;
    const int shrink = argc > 1 ? 50 : 1;
    const double one = pairs_per_microsecond(churn, NULL, LONG_RUN / shrink);
    const double two = 2 * pairs_per_microsecond(churn, churn, LONG_RUN / shrink);
    const long before = peak_kib_after(SHORT_LIVED / 10 / shrink);
    const long growth = peak_kib_after(SHORT_LIVED / shrink) - before;
    printf("%f %f %f %ld\n", one, two,
           pairs_per_microsecond(produce, consume, LONG_RUN / 4 / shrink), growth);
    return 0;
}
