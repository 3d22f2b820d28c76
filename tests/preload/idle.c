/* Threads that sleep, and the memory that they no longer need. */
#include "tests/preload/replacement.h"

#include <pthread.h>
#include <semaphore.h>

typedef struct Job {
    size_t size, total;
    bool frees;
    void *blocks;
} Job;

static sem_t done;

static void *work(void *argument) {
    Job *const job = argument;
    size_t got;
    for (int round = 0; round < (job->frees ? 3 : 1); round++) {
        job->blocks = chain(job->size, job->total, true, &got);
        REQUIRE(got >= job->total);
        free_chain(job->frees ? job->blocks : NULL);
    }
    return NULL;
}

static void *work_on_every_size(void *job) {
    for (size_t size = 16; size <= ((Job *)job)->size; size += 16 + size / 8) {
        work(&(Job){size, ((Job *)job)->total, true});
    }
    return NULL;
}

static void *(*sleeper_body)(void *job);

_Noreturn static void *work_and_sleep(void *job) {
    sleeper_body(job);
    for (sem_post(&done);;) {
        pause();
    }
}

static void run_until_asleep(void *(*body)(void *), Job *job) {
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 128 * KIB);
    sleeper_body = body;
    REQUIRE(pthread_create(&thread, &attributes, work_and_sleep, job) == 0);
    sem_wait(&done);
}

static const size_t sizes[] = {48, 1000, 12 * KIB, 500 * KIB, 3 * MIB};

/* The sleeper frees its blocks itself, or the main thread does. */
LOOP_TEST(what_a_sleeping_thread_no_longer_needs_serves_others_and_is_trimmed, 2 * COUNT(sizes)) {
    const size_t start = footprint().resident;
    for (int count = 0; count < 6; count++) {
        Job job = {sizes[_i / 2], 20 * MIB, _i % 2 == 0};
        run_until_asleep(work, &job);
        REQUIRE(footprint().resident < start + 36 * MIB);
        free_chain(job.frees ? NULL : job.blocks);
    }
    malloc_trim(0);
    ck_assert_uint_lt(footprint().resident, start + 2 * MIB);
}

TEST(threads_that_take_turns_need_the_memory_of_one) {
    const size_t start = footprint().resident;
    for (int count = 0; count < 16; count++) {
        run_until_asleep(work, &(Job){KIB, 40 * MIB, true});
    }
    ck_assert_uint_lt(footprint().resident, start + 46 * MIB);
}

TEST(a_trim_reaches_the_slabs_that_sleeping_threads_allocate_from) {
    const size_t start = footprint().resident;
    for (int count = 0; count < 3; count++) {
        run_until_asleep(work_on_every_size, &(Job){16 * KIB, 200 * KIB});
    }
    malloc_trim(0);
    ck_assert_uint_lt(footprint().resident, start + MIB);
}

TEST(memory_that_is_freed_for_a_sleeping_thread_goes_back_without_a_trim) {
    const size_t start = footprint().resident;
    Job job = {200, 100 * MIB, false};
    run_until_asleep(work, &job);
    free_chain(job.blocks);
    ck_assert_uint_lt(footprint().resident, start + 20 * MIB);
}

/* Every other block is freed, so no page is. */
TEST(a_new_thread_leaves_an_ended_threads_slabs_to_others) {
    Job job = {1000, 60 * MIB, false};
    pthread_t thread;
    pthread_create(&thread, NULL, work, &job);
    pthread_join(thread, NULL);
    run_until_asleep(work, &(Job){1000, 1, false});
    for (void **block = job.blocks; block != NULL && *block != NULL; block = *block) {
        void **const second = *block;
        *block = *second;
        free(second);
    }
    const size_t before = footprint().resident;
    work(&(Job){1000, 28 * MIB, false});
    ck_assert_uint_lt(footprint().resident, before + 4 * MIB);
}

TEST(a_thread_touches_little_more_than_it_holds) {
    const size_t start = footprint().resident;
    for (int count = 0; count < 100; count++) {
        run_until_asleep(work_on_every_size, &(Job){256, 10 * KIB});
    }
    ck_assert_uint_lt(footprint().resident, start + 100 * (192 * KIB));
}

TEST(a_thread_takes_little_address_space) {
    const size_t start = footprint().mapped;
    for (int count = 0; count < 400; count++) {
        run_until_asleep(work, &(Job){1000, 1, false});
    }
    ck_assert_uint_lt(footprint().mapped, start + 400 * (160 * KIB));
}
