/* Measures the malloc of its process with threads. Prints millions of pairs a second with one
 * thread and with two, and the KiB by which ten thousand short-lived threads grow the process. */
#include "harness/base/clock.h"
#include "workloads/random.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

enum { SLOTS = 256, MAX_SIZE = 512, LONG_RUN = 20000000, SHORT_RUN = 500, SHORT_LIVED = 10000 };

static void *churn(void *pairs) {
    char *blocks[SLOTS] = {NULL};
    Random random = {1};
    for (int left = *(const int *)pairs; left > 0; left--) {
        char **const block = &blocks[random_below(&random, SLOTS)];
        free(*block);
        if ((*block = malloc(1 + random_below(&random, MAX_SIZE))) == NULL) {
            abort();
        }
        *(volatile char *)*block = 1;
    }
    for (int slot = 0; slot < SLOTS; slot++) {
        free(blocks[slot]);
    }
    return NULL;
}

static double pairs_per_microsecond(int thread_count, int pairs) {
    pthread_t threads[2];
    const uint64_t start_ns = clock_ns();
    for (int index = 0; index < thread_count; index++) {
        if (pthread_create(&threads[index], NULL, churn, &pairs) != 0) {
            abort();
        }
    }
    for (int index = 0; index < thread_count; index++) {
        pthread_join(threads[index], NULL);
    }
    return 1e3 * thread_count * pairs / (double)(clock_ns() - start_ns);
}

static long peak_kib_after(int thread_count) {
    struct rusage usage;
    for (int done = 0; done < thread_count; done += 2) {
        pairs_per_microsecond(2, SHORT_RUN);
    }
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

int main(void) {
    const double one = pairs_per_microsecond(1, LONG_RUN);
    const double two = pairs_per_microsecond(2, LONG_RUN);
    const long before = peak_kib_after(100);
    printf("%f %f %ld\n", one, two, peak_kib_after(SHORT_LIVED) - before);
    return 0;
}
