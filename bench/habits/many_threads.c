#include "bench/habits/habits.h"

#include <errno.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/syscall.h>

enum { MAX_THREADS = 6000 };

typedef void Job(void);

static pthread_t threads[MAX_THREADS];
static size_t thread_count;
static Job *next_job;
static sem_t job_done, may_end;

static void *work_and_wait(void *unused) {
    next_job();
    sem_post(&job_done);
    sem_wait(&may_end);
    return unused;
}

void start_threads(size_t count, Job *job) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 128 * KIB);
    if (thread_count == 0) {
        sem_init(&job_done, 0, 0);
        sem_init(&may_end, 0, 0);
    }
    for (next_job = job; count > 0; count--) {
        if (pthread_create(&threads[thread_count++], &attributes, work_and_wait, NULL) != 0) {
            abort();
        }
        sem_wait(&job_done);
    }
}

void end_threads(void) {
    for (size_t index = 0; index < thread_count; index++) {
        sem_post(&may_end);
    }
    while (thread_count > 0) {
        pthread_join(threads[--thread_count], NULL);
    }
}

/* ---- Jobs ----------------------------------------------------------------------------------- */

static void hold_one_block(void) {
    static size_t next;
    blocks[next++] = written(malloc(700), 700);
}

static void use_24_mib(void) {
    for (int round = 0; round < 3; round++) {
        fill(24 * KIB, KIB);
        empty(24 * KIB);
    }
}

static void use_every_size(void) {
    for (size_t size = 16; size < MIB; size += size / 8) {
        fill(1 + 128 * KIB / size, size);
        empty(1 + 128 * KIB / size);
    }
}

static void use_small_bursts(void) {
    for (size_t round = 0; round < 800; round++) {
        fill(90, 16 + round % 16 * 16);
        empty(90);
    }
}

static void make_small_blocks(void) {
    fill(80000, 300);
}

static void make_large_blocks(void) {
    fill(60, 400 * KIB);
}

static pthread_key_t key;

static void log_at_exit(void *unused) {
    (void)unused;
    for (int line = 0; line < 200000; line++) {
        free(written(malloc(120), 120));
    }
}

static void set_key(void) {
    pthread_setspecific(key, written(malloc(1), 1));
}

/* A destructor that sets its key again is called again, up to PTHREAD_DESTRUCTOR_ITERATIONS
 * times. */
static void allocate_in_last_round(void *value) {
    static _Thread_local int rounds;
    if (++rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
        pthread_setspecific(key, value);
    } else {
        free(written(malloc(100), 100));
    }
}

/* Half of the threads make their first allocation in the last round of destructors. */
static void set_key_and_maybe_allocate(void) {
    static int turn;
    free(turn++ % 2 == 0 ? malloc(1) : NULL);
    pthread_setspecific(key, &key);
}

static sem_t may_free;

/* Signals job_done while it holds its buffers, and again after it has freed them. */
static void hold_a_few_buffers(void) {
    void *buffers[6];
    for (size_t index = 0; index < 6; index++) {
        buffers[index] = written(malloc(100000), 100000);
    }
    sem_post(&job_done);
    sem_wait(&may_free);
    for (size_t index = 0; index < 6; index++) {
        free(buffers[index]);
    }
}

/* ---- Habits --------------------------------------------------------------------------------- */

static void many_threads(void) {
    start_threads(MAX_THREADS, hold_one_block);
}

static void after_a_crowd(void) {
    start_threads(1500, hold_one_block);
    end_threads();
    for (int round = 0; round < 1500; round++) {
        start_threads(1, round % 100 == 0 ? use_24_mib : hold_one_block);
        end_threads();
    }
}

static void key_destructor(void) {
    free(malloc(1)); /* so that a malloc's own key comes first */
    pthread_key_create(&key, log_at_exit);
    start_threads(10, set_key);
    end_threads();
}

static void late_threads(void) {
    free(malloc(1));
    pthread_key_create(&key, allocate_in_last_round);
    for (int round = 0; round < 4000; round++) {
        start_threads(1, set_key_and_maybe_allocate);
        end_threads();
    }
}

static void sandboxed_worker(void) {
    disable_call(SYS_membarrier, EPERM);
    sem_init(&may_free, 0, 0);
    mallopt(M_TRIM_THRESHOLD, 1 << 30); /* so that each idle thread keeps its buffers */
    start_threads(200, hold_a_few_buffers);
    for (int index = 0; index < 200; index++) {
        sem_post(&may_free);
        sem_wait(&job_done);
    }
    mallopt(M_TRIM_THRESHOLD, 4 << 20);
    for (int round = 0; round < 20000; round++) {
        free(realloc(written(malloc(60000), 60000), 100000));
    }
}

static void idle_pool(void) {
    start_threads(8, use_24_mib);
}

static void trimmed_pool(void) {
    start_threads(48, use_every_size);
    malloc_trim(0);
}

static void idle_producers(void) {
    for (int index = 0; index < 8; index++) {
        const bool small = index % 2 == 0;
        start_threads(1, small ? make_small_blocks : make_large_blocks);
        empty(small ? 80000 : 60);
    }
    malloc_trim(0);
}

static void small_bursts(void) {
    start_threads(150, use_small_bursts);
}

static void ended_threads(void) {
    start_threads(24, use_every_size);
    end_threads();
}

const Habit many_thread_habits[] = {
    {"many_threads", many_threads, SECONDS},
    {"after_a_crowd", after_a_crowd, SECONDS},
    {"key_destructor", key_destructor, SECONDS},
    {"sandboxed_worker", sandboxed_worker, SECONDS},
    {"late_threads", late_threads, RESIDENT_MIB},
    {"idle_pool", idle_pool, PEAK_MIB},
    {"trimmed_pool", trimmed_pool, RESIDENT_MIB},
    {"idle_producers", idle_producers, RESIDENT_MIB},
    {"small_bursts", small_bursts, RESIDENT_MIB},
    {"ended_threads", ended_threads, RESIDENT_MIB},
    {NULL, NULL, SECONDS},
};
