/* Habits of ordinary programs that can cost a malloc dearly. With no argument it lists them, each
 * with its unit. With a name it runs that one, and prints its processor time or its resident size.
 */
#include <malloc.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

enum { BLOCKS = 1000000, THREADS = 48, THREAD_BLOCKS = 6 };

static void *blocks[BLOCKS];

static void *written(void *block, size_t size) {
    if (block == NULL) {
        abort();
    }
    return memset(block, 1, size);
}

static void keep(size_t count, size_t size, size_t written_size) {
    for (size_t index = 0; index < count; index++) {
        blocks[index] = written(malloc(size), written_size);
    }
}

static void large_reuse(void) {
    for (int round = 0; round < 300; round++) {
        free(written(malloc(6 * MIB), 6 * MIB));
    }
}

static void calloc_reuse(void) {
    for (int round = 0; round < 5000; round++) {
        free(written(calloc(256, KIB), 256 * KIB));
    }
}

static void lone_block(void) {
    for (int round = 0; round < 20 * BLOCKS; round++) {
        free(malloc(72));
    }
}

static void append(void) {
    for (size_t size = sizeof size; size <= 32 * MIB; size += sizeof size) {
        blocks[0] = realloc(blocks[0], size);
        ((size_t *)blocks[0])[size / sizeof size - 1] = size;
    }
}

static void sparse_buffers(void) {
    keep(5000, 64 * KIB, 200);
}

static void just_over_a_power(void) {
    keep(8000, 32 * KIB + 16, 32 * KIB + 16);
}

static void shuffled_free(void) {
    keep(BLOCKS, 512, 512);
    for (size_t index = 0; index < BLOCKS; index++) {
        free(blocks[index * 618031 % BLOCKS]); /* the factor shares none with BLOCKS */
    }
}

static void trim(void) {
    keep(300000, 1000, 1000);
    for (size_t index = 0; index < 210000; index++) {
        free(blocks[index]);
    }
    malloc_trim(0);
}

static void *use_memory_and_wait(void *barrier) {
    void *own[THREAD_BLOCKS];
    for (int index = 0; index < THREAD_BLOCKS; index++) {
        own[index] = written(malloc(MIB), MIB);
    }
    for (int index = 0; index < THREAD_BLOCKS; index++) {
        free(own[index]);
    }
    pthread_barrier_wait(barrier);
    return NULL;
}

static void ended_threads(void) {
    pthread_t threads[THREADS];
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, THREADS);
    for (int index = 0; index < THREADS; index++) {
        if (pthread_create(&threads[index], NULL, use_memory_and_wait, &barrier) != 0) {
            abort();
        }
    }
    for (int index = 0; index < THREADS; index++) {
        pthread_join(threads[index], NULL);
    }
}

static double seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static double resident_mib(void) {
    char text[128];
    FILE *const statm = fopen("/proc/self/statm", "r");
    if (statm == NULL || fgets(text, sizeof text, statm) == NULL) {
        abort();
    }
    fclose(statm);
    return strtod(strchr(text, ' '), NULL) * getpagesize() / MIB;
}

static const struct Habit {
    const char *name;
    void (*run)(void);
    double (*figure)(void);
} habits[] = {
    {"lone_block", lone_block, seconds},
    {"large_reuse", large_reuse, seconds},
    {"calloc_reuse", calloc_reuse, seconds},
    {"append", append, seconds},
    {"sparse_buffers", sparse_buffers, resident_mib},
    {"just_over_a_power", just_over_a_power, resident_mib},
    {"shuffled_free", shuffled_free, resident_mib},
    {"trim", trim, resident_mib},
    {"ended_threads", ended_threads, resident_mib},
};

int main(int argc, char **argv) {
    for (const struct Habit *habit = habits; habit != habits + sizeof habits / sizeof *habits;
         habit++) {
        if (argc == 1) {
            printf("%s %s ", habit->name, habit->figure == seconds ? "s" : "MiB");
        } else if (strcmp(argv[1], habit->name) == 0) {
            habit->run();
            printf("%f\n", habit->figure());
            return EXIT_SUCCESS;
        }
    }
    return argc == 1 ? EXIT_SUCCESS : EXIT_FAILURE;
}
