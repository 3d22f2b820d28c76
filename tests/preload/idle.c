/* Threads that sleep, and the memory that they no longer need. */
#include "bench/habits/habits.h"
#include "tests/preload/replacement.h"

static struct {
    size_t size, total;
    bool frees;
    void *chain;
} job;

static void work(void) {
    size_t got;
    for (int round = 0; round < (job.frees ? 3 : 1); round++) {
        job.chain = chain(job.size, job.total, true, &got);
        REQUIRE(got >= job.total);
        free_chain(job.frees ? job.chain : NULL);
    }
}

/* Returns the blocks that the thread has left. */
static void *work_and_sleep(size_t size, size_t total, bool frees) {
    job.size = size;
    job.total = total;
    job.frees = frees;
    start_threads(1, work);
    return frees ? NULL : job.chain;
}

static const size_t sizes[] = {48, 1000, 12 * KIB, 500 * KIB, 3 * MIB};

/* The sleeper frees its blocks itself, or the main thread does. */
LOOP_TEST(what_a_sleeping_thread_no_longer_needs_serves_others_and_is_trimmed, 2 * COUNT(sizes)) {
    const size_t start = footprint().resident;
    for (int count = 0; count < 6; count++) {
        void *const left = work_and_sleep(sizes[_i / 2], 20 * MIB, _i % 2 == 0);
        REQUIRE(footprint().resident < start + 36 * MIB);
        free_chain(left);
    }
    malloc_trim(0);
    ck_assert_uint_lt(footprint().resident, start + 2 * MIB);
}

TEST(memory_that_is_freed_for_a_sleeping_thread_goes_back_without_a_trim) {
    const size_t start = footprint().resident;
    free_chain(work_and_sleep(200, 100 * MIB, false));
    ck_assert_uint_lt(footprint().resident, start + 20 * MIB);
}

/* Every other block is freed, so no page is. */
TEST(a_new_thread_leaves_an_ended_threads_slabs_to_others) {
    void **const first = work_and_sleep(1000, 60 * MIB, false);
    end_threads();
    work_and_sleep(1000, 1, false);
    for (void **block = first; block != NULL && *block != NULL; block = *block) {
        void **const second = *block;
        *block = *second;
        free(second);
    }
    const size_t before = footprint().resident;
    fill(28 * KIB, 1000);
    ck_assert_uint_lt(footprint().resident, before + 4 * MIB);
}

TEST(a_thread_takes_little_address_space) {
    const size_t start = footprint().mapped;
    for (int count = 0; count < 400; count++) {
        work_and_sleep(1000, 1, false);
    }
    ck_assert_uint_lt(footprint().mapped, start + 400 * (160 * KIB));
}
