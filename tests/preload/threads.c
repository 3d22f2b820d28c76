/* Threads and fork. */
#include "tests/preload/replacement.h"
#include "workloads/random.h"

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

static void *use_and_wait(void *unused) {
    void *blocks[20];
    for (int index = 0; index < COUNT(blocks); index++) {
        blocks[index] = memset(malloc(200 * KIB), 1, 200 * KIB);
    }
    pthread_barrier_wait(&barrier);
    for (int index = 0; index < COUNT(blocks); index++) {
        free(blocks[index]);
    }
    return unused;
}

TEST(ended_threads_keep_little_memory) {
    const size_t start = footprint().resident;
    pthread_barrier_init(&barrier, NULL, 30);
    run_threads(30, use_and_wait, NULL);
    ck_assert_uint_lt(footprint().resident, start + 12 * MIB);
}

TEST(threads_are_clean_under_thread_sanitizer) {
    sh_ok("(cd \"$ROOT\" && gcc -std=c11 -D_GNU_SOURCE -I. -O1 -g -fsanitize=thread -pthread -o "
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

/* The replacement calls this with its lock held. */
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

TEST(a_child_trusts_no_free_pages_if_the_lock_was_held_at_the_fork) {
    pthread_t thread;
    int status = -1;
    void *const giant = malloc(40 * MIB);
    trader(&(int){2000});
    malloc_trim(0);
    free(malloc(2 * MIB));
    pthread_barrier_init(&barrier, NULL, 2);
    handlers_allocate = false;
    pthread_create(&thread, NULL, stall_in_free, giant);
    pthread_barrier_wait(&barrier);
    if (fork() == 0) {
        const bool forgot = mallinfo2().keepcost < 2 * MIB;
        trader(&(int){2000});
        run_threads(2, trader, &(int){2000});
        _exit(forgot ? 0 : 1);
    }
    wait(&status);
    pthread_barrier_wait(&barrier);
    ck_assert_int_eq(status, 0);
}
