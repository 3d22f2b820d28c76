/* Threads and fork. */
#include "bench/habits/habits.h"
#include "tests/preload/replacement.h"
#include "workloads/random.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <sys/wait.h>

enum { SLOTS = 500 };

static _Atomic(size_t *) shared[SLOTS];
static atomic_bool stop;

/* A block holds its size, and then one byte over and over. Whoever takes it out of `shared` checks
 * it, and resizes or frees it. */
static void trade(Random *random) {
    const uint32_t octave = random_below(random, 1000) == 0 ? 20 : random_below(random, 12);
    const size_t size = sizeof size + random_below(random, 8U << octave);
    size_t *block = atomic_exchange(&shared[random_below(random, SLOTS)], NULL);
    if (block != NULL) {
        REQUIRE(holds_only((unsigned char *)(block + 1), *block - sizeof size, *block % 251));
    }
    if (random_below(random, 2) == 0) {
        free(block);
        block = NULL;
    }
    REQUIRE((block = realloc(block, size)) != NULL);
    memset(block, (int)(size % 251), size);
    *block = size;
    free(atomic_exchange(&shared[random_below(random, SLOTS)], block));
}

/* Makes `*steps` trades, or as many as it can until it is stopped. */
static void *trader(void *steps) {
    static atomic_uint seeds;
    Random random = {seeds++};
    for (int left = steps == NULL ? -1 : *(int *)steps; left != 0 && !stop; left -= left > 0) {
        trade(&random);
    }
    return NULL;
}

static void run_threads(int count, void *(*body)(void *), void *argument) {
    pthread_t threads[200];
    for (int index = 0; index < count; index++) {
        REQUIRE(pthread_create(&threads[index], NULL, body, argument) == 0);
    }
    for (int index = 0; index < count; index++) {
        pthread_join(threads[index], NULL);
    }
}

static pthread_barrier_t barrier;

static void *patient_trader(void *steps) {
    trader(steps);
    pthread_barrier_wait(&barrier);
    return trader(steps);
}

LOOP_TEST(threads_free_and_resize_each_others_blocks, 2) {
    const int count = _i == 0 ? 4 : 200;
    pthread_barrier_init(&barrier, NULL, (unsigned)count);
    run_threads(count, patient_trader, &(int){100000 / count});
}

static pthread_key_t key;
static bool last_rounds;

/* Setting the key again brings every round of destructors about. */
static void allocate_at_exit(void *block) {
    free(block == &key ? NULL : block);
    free(malloc(100 * KIB));
    free(malloc(100));
    pthread_setspecific(key, last_rounds ? &key : NULL);
}

static void *short_life(void *unused) {
    pthread_setspecific(key, malloc(5000));
    return unused;
}

LOOP_TEST(thousands_of_short_lived_threads_leave_no_growth, 2) {
    last_rounds = _i == 1;
    pthread_key_create(&key, allocate_at_exit);
    run_threads(1, short_life, NULL);
    const Footprint start = footprint();
    for (int count = 0; count < 3000; count++) {
        run_threads(1, short_life, NULL);
    }
    ck_assert_uint_le(footprint().mapped, start.mapped);
}

/* In the last round, another thread's frees bring a sweep about between each two requests. */
static void allocate_beside_sweeps(void *value) {
    static int rounds;
    free(malloc(1));
    if (++rounds < PTHREAD_DESTRUCTOR_ITERATIONS) {
        pthread_setspecific(key, value);
        return;
    }
    pthread_barrier_wait(&barrier);
    for (size_t index = 0; index < 14; index++) {
        pthread_barrier_wait(&barrier);
        pthread_barrier_wait(&barrier);
        REQUIRE(malloc_usable_size(malloc(48 + 16 * index)) >= 48 + 16 * index);
    }
}

static pthread_barrier_t crowd;

static void *leave_spares(void *unused) {
    size_t got;
    void *const spares = chain(160 * KIB, 800 * KIB, false, &got);
    pthread_barrier_wait(&crowd);
    free_chain(spares);
    pthread_barrier_wait(&crowd);
    pause();
    return unused;
}

TEST(the_last_round_of_destructors_gets_real_blocks) {
    pthread_t thread;
    free(malloc(1));
    pthread_key_create(&key, allocate_beside_sweeps);
    pthread_barrier_init(&barrier, NULL, 2);
    for (int index = 0; index < 14; index++) {
        blocks[index] = malloc(30 * MIB);
    }
    pthread_barrier_init(&crowd, NULL, 25);
    for (int index = 0; index < 24; index++) {
        pthread_create(&thread, NULL, leave_spares, NULL);
    }
    pthread_barrier_wait(&crowd);
    pthread_barrier_wait(&crowd);
    pthread_create(&thread, NULL, short_life, NULL);
    pthread_barrier_wait(&barrier);
    for (int index = 0; index < 14; index++) {
        pthread_barrier_wait(&barrier);
        free(blocks[index]);
        pthread_barrier_wait(&barrier);
    }
    pthread_join(thread, NULL);
}

static void *report_while_cancelled(void *returned) {
    pthread_cancel(pthread_self());
    malloc_stats();
    *(bool *)returned = true;
    return NULL;
}

TEST(malloc_stats_is_no_cancellation_point) {
    bool returned = false;
    REQUIRE(freopen("/dev/null", "w", stderr) != NULL && setvbuf(stderr, NULL, _IONBF, 0) == 0);
    run_threads(1, report_while_cancelled, &returned);
    ck_assert(returned);
}

TEST(threads_are_clean_under_thread_sanitizer) {
    sh_ok("(cd \"$ROOT\" && gcc -std=c11 -D_GNU_SOURCE -I. -DMALLOC_DEBUG -O1 -g -fsanitize=thread "
          "-pthread -o "
          "\"$OLDPWD/races\" "
          "tests/preload/races/main.c $(ls preload/*.c | grep -v -e /malloc -e "
          "/tuning))");
    ck_assert_str_eq(sh_ok("setarch -R ./races || ./races").out, "done\n");
}

static bool handlers_allocate = true;

static void allocate_in_handler(void) {
    if (handlers_allocate) {
        free(malloc(100));
        free(malloc(8 * MIB));
    }
}

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock(void) {
    pthread_mutex_lock(&mutex);
}

static void unlock(void) {
    pthread_mutex_unlock(&mutex);
}

/* Registered before any library's constructor runs. */
static void register_handlers(void) {
    pthread_atfork(lock, unlock, unlock);
    pthread_atfork(allocate_in_handler, allocate_in_handler, allocate_in_handler);
}

__attribute__((used,
               section(".preinit_array"))) static void (*const early)(void) = register_handlers;

static void *allocate_under_locks(void *unused) {
    FILE *const file = tmpfile();
    fprintf(file, "%30000d\n", 1);
    while (!stop) {
        char *line = NULL;
        lock();
        free(malloc(900));
        unlock();
        rewind(file);
        REQUIRE(getline(&line, &(size_t){0}, file) > 0);
        free(line);
        fflush(NULL);
        usleep(20);
    }
    return unused;
}

/* It holds the lock most of the time, so many forks cut it short. */
static void *keep_trimming(void *unused) {
    while (!stop) {
        malloc_trim(0);
        mallinfo2();
    }
    return unused;
}

TEST(a_child_can_free_and_allocate_whatever_locks_the_threads_held) {
    void *(*const bodies[])(void *) = {trader, trader, allocate_under_locks, allocate_under_locks,
                                       keep_trimming};
    pthread_t threads[COUNT(bodies)];
    for (int index = 0; index < COUNT(threads); index++) {
        pthread_create(&threads[index], NULL, bodies[index], NULL);
    }
    for (int count = 0; count < 50; count++) {
        int status = -1;
        trader(&(int){20});
        const pid_t child = fork();
        if (child == 0) {
            trader(&(int){500});
            run_threads(2, trader, &(int){100});
            malloc_trim(0);
            _exit(0);
        }
        waitpid(child, &status, 0);
        REQUIRE(status == 0);
    }
    stop = true;
    for (int index = 0; index < COUNT(threads); index++) {
        pthread_join(threads[index], NULL);
    }
}

static _Thread_local bool stalls;

int munmap(void *start, size_t size) {
    if (stalls) {
        stalls = false;
        pthread_barrier_wait(&barrier);
        pthread_barrier_wait(&barrier);
    }
    return (int)syscall(SYS_munmap, start, size);
}

static void *stall_in_free(void *block) {
    stalls = true;
    free(block);
    return NULL;
}

TEST(other_threads_go_on_while_a_giant_is_unmapped) {
    pthread_t thread;
    pthread_barrier_init(&barrier, NULL, 2);
    pthread_create(&thread, NULL, stall_in_free, malloc(40 * MIB));
    pthread_barrier_wait(&barrier);
    trader(&(int){2000});
    free(malloc(50 * MIB));
    pthread_barrier_wait(&barrier);
    pthread_join(thread, NULL);
    ck_assert_uint_eq(mallinfo2().hblks, 0);
}

/* Freeing so much at once gives pages back, which is done under the lock. */
static void stall_a_thread_in_the_lock(void) {
    pthread_t thread;
    pthread_barrier_init(&barrier, NULL, 2);
    handlers_allocate = false;
    pthread_create(&thread, NULL, stall_in_free, malloc(30 * MIB));
    pthread_barrier_wait(&barrier);
}

static void expect_of_a_child(bool (*check)(void)) {
    int status = -1;
    if (fork() == 0) {
        _exit(check() ? 0 : 1);
    }
    wait(&status);
    pthread_barrier_wait(&barrier);
    ck_assert_int_eq(status, 0);
}

static bool keeps_no_pages_and_works(void) {
    const bool forgot = mallinfo2().keepcost < 2 * MIB;
    trader(&(int){2000});
    run_threads(2, trader, &(int){2000});
    return forgot;
}

TEST(a_child_trusts_no_free_pages_if_the_lock_was_held_at_the_fork) {
    run_threads(2, trader, &(int){2000});
    trader(&(int){2000});
    malloc_trim(0);
    free(malloc(2 * MIB));
    stall_a_thread_in_the_lock();
    expect_of_a_child(keeps_no_pages_and_works);
}

static void *inherited;

static bool frees_with_no_room_to_map(void) {
    setrlimit(RLIMIT_AS, &(struct rlimit){0, RLIM_INFINITY});
    free(inherited);
    for (int slot = 0; slot < SLOTS; slot++) {
        free(shared[slot]);
    }
    return true;
}

TEST(such_a_child_needs_no_new_mapping_to_free) {
    run_threads(2, trader, &(int){2000});
    inherited = malloc(3 * MIB);
    stall_a_thread_in_the_lock();
    expect_of_a_child(frees_with_no_room_to_map);
}
