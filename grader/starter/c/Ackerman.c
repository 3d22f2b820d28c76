#include "Ackerman.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_N = 3, MAX_M = 12 }; /* more would take hours, or overflow the stack */

typedef struct Tally {
    long requests, refused, changed;
} Tally;

/* From 4 bytes to nearly 512K, with about as many in each doubling. */
static size_t random_size(void) {
    const size_t power = (size_t)2 << rand() % 19;            /* NOLINT(cert-msc*) */
    const size_t size = power * (size_t)(rand() % 100) / 100; /* NOLINT(cert-msc*) */
    return size < 4 ? 4 : size;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static int ackerman(BuddyAllocator *allocator, Tally *tally, int n, int m) {
    const size_t size = random_size();
    const char fill = (char)(1 + tally->requests++ % 127);
    char *block = buddy_alloc(allocator, size);
    if (block == NULL) {
        tally->refused++;
    } else {
        memset(block, fill, size);
    }

    int value = m + 1;
    if (n > 0) {
        value =
            ackerman(allocator, tally, n - 1, m == 0 ? 1 : ackerman(allocator, tally, n, m - 1));
    }

    if (block != NULL) {
        tally->changed += block[0] != fill || memcmp(block, block + 1, size - 1) != 0;
        buddy_free(allocator, block);
    }
    return value;
}

/* 0 for anything that is no number above 0. */
static long ask(const char *name) {
    char word[32];
    printf("%s (0 stops): ", name);
    fflush(stdout);
    const long number = scanf("%31s", word) == 1 ? strtol(word, NULL, 10) : 0;
    return number > 0 ? number : 0;
}

bool ackerman_test(BuddyAllocator *allocator) {
    for (long n, m; (n = ask("n")) != 0 && (m = ask("m")) != 0;) {
        if (n > MAX_N || m > MAX_M) {
            printf("n can be %d at most, and m %d.\n", MAX_N, MAX_M);
            continue;
        }
        Tally tally = {0, 0, 0};
        const clock_t start = clock();
        const int value = ackerman(allocator, &tally, (int)n, (int)m);
        const double ms = 1000 * (double)(clock() - start) / CLOCKS_PER_SEC;
        printf("A(%ld,%ld) = %d, with %ld requests, %ld refused, in %.3f ms\n", n, m, value,
               tally.requests, tally.refused, ms);
        if (tally.refused != 0) {
            puts("Requests go up to 512K and many are live at once, so even a correct allocator\n"
                 "refuses some in the default arena. Try -s 134217728, which is 128M.");
        }
        if (tally.changed != 0) {
            printf("%ld blocks changed while they were live. 'make run' looks for the cause.\n",
                   tally.changed);
            return false;
        }
    }
    putchar('\n');
    return true;
}
