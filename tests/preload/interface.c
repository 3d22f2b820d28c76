/* Each function as its man page has it. */
#include "tests/preload/replacement.h"
#include "workloads/random.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

static volatile size_t too_large = SIZE_MAX;

/* A buddy block, a piece of each kind of slab, a large block and a mapping. */
static const size_t kinds[] = {48, 80, 4368, 300 * KIB, 9 * MIB};

TEST(the_library_exports_the_malloc_family_and_uses_initial_exec) {
    ck_assert_str_eq(sh_ok("nm -Dj --defined-only '%s' | sort | xargs", replacement_path()).out,
                     "aligned_alloc calloc free malloc malloc_usable_size memalign posix_memalign "
                     "pvalloc realloc valloc\n");
    assert_lacks(sh_ok("nm -Du '%s'", replacement_path()).out, "__tls_get_addr");
}

TEST(every_size_is_aligned_usable_and_not_wasteful) {
    for (size_t size = 0; size <= 20 * KIB; size++) {
        char *const block = malloc(size); /* NOLINT(clang-analyzer-optin.portability.UnixAPI) */
        const size_t usable = malloc_usable_size(block);
        REQUIRE(block != NULL && (uintptr_t)block % 16 == 0 && usable >= size);
        REQUIRE(size <= 64 || size > 16 * KIB || usable <= size * 3 / 2);
        free(memset(block, 1, usable));
    }
    ck_assert_uint_eq(malloc_usable_size(NULL), 0);
}

TEST(impossible_requests_give_enomem_and_lose_nothing) {
    for (int index = 0; index < COUNT(kinds); index++) {
        unsigned char *const block = memset(malloc(kinds[index]), 7, kinds[index]);
        for (size_t size = too_large; size > (size_t)1 << 50; size = size / 2 + 1) {
            errno = 0;
            REQUIRE(realloc(block, size) == NULL && errno == ENOMEM);
            errno = 0;
            REQUIRE(malloc(size) == NULL && errno == ENOMEM);
            REQUIRE(pvalloc(size) == NULL && memalign(64 * MIB, size) == NULL);
        }
        ck_assert(holds_only(block, kinds[index], 7));
        free(block);
    }
    errno = 0;
    ck_assert(calloc(too_large / 2 + 2, 2) == NULL && errno == ENOMEM);
}

TEST(every_alignment_is_honoured_or_refused_with_einval) {
    void *block = &block;
    for (size_t alignment = 8; alignment <= 64 * MIB; alignment *= 2) {
        for (int index = 0; index < COUNT(kinds); index++) {
            void *const blocks[] = {
                memalign(alignment, kinds[index]), aligned_alloc(alignment, kinds[index]),
                posix_memalign(&block, alignment, kinds[index]) == 0 ? block : NULL};
            for (int which = 0; which < COUNT(blocks); which++) {
                REQUIRE(blocks[which] != NULL && (uintptr_t)blocks[which] % alignment == 0);
                REQUIRE(malloc_usable_size(blocks[which]) >= kinds[index]);
                free(blocks[which]);
            }
        }
    }
    const size_t page = (size_t)getpagesize();
    ck_assert_uint_eq((uintptr_t)valloc(80) % page, 0);
    ck_assert_uint_ge(malloc_usable_size(pvalloc(page + 1)), 2 * page);
    block = NULL;
    errno = 0;
    const int errors[] = {posix_memalign(&block, 24, 8), posix_memalign(&block, 4, 8),
                          posix_memalign(&block, 64, too_large), errno};
    ck_assert(errors[0] == EINVAL && errors[1] == EINVAL && errors[2] == ENOMEM && errors[3] == 0);
    ck_assert_ptr_null(block);
    ck_assert(aligned_alloc(too_large % 100, 30) == NULL && errno == EINVAL);
}

LOOP_TEST(calloc_zeroes_used_memory_and_free_keeps_errno, COUNT(kinds)) {
    const size_t size = kinds[_i] + 3;
    for (int round = 0; round < 100; round++) {
        unsigned char *const block = calloc(1, size);
        REQUIRE(holds_only(block, size, 0));
        memset(block, 0xff, malloc_usable_size(block));
        errno = EDOM;
        free(block);
        REQUIRE(errno == EDOM);
    }
}

TEST(realloc_keeps_the_contents_between_all_kinds_of_block) {
    enum { SLOTS = 50 };
    static unsigned char *blocks[SLOTS];
    static size_t sizes[SLOTS];
    Random random = {1};
    for (int step = 0; step < 5000; step++) {
        const int slot = (int)random_below(&random, SLOTS);
        const size_t size = 1 + random_below(&random, 2U << random_below(&random, 23));
        unsigned char *const block = realloc(blocks[slot], size);
        REQUIRE(block != NULL && holds_only(block, size < sizes[slot] ? size : sizes[slot], slot));
        blocks[slot] = memset(block, slot, sizes[slot] = size);
    }
    ck_assert_ptr_null(
        realloc(blocks[0], 0)); /* NOLINT(clang-analyzer-optin.portability.UnixAPI) */
}

static void (*volatile hidden_free)(void *) = free;

LOOP_TEST(a_double_or_invalid_free_ends_the_program_with_one_line, 4 * COUNT(kinds)) {
    static const char *const causes[] = {"double free", "invalid pointer", "invalid pointer",
                                         "realloc"};
    write_text("log", "");
    const pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        REQUIRE(freopen("log", "w", stderr) != NULL);
        char *const neighbour = malloc(kinds[_i / 4]);
        char *const block = malloc(kinds[_i / 4]);
        char *const pointers[] = {block, neighbour + 16, (char *)&child, block};
        hidden_free(block);
        hidden_free(_i % 4 == 3 ? realloc(block, 10) : pointers[_i % 4]);
        _exit(0);
    }
    int status;
    waitpid(child, &status, 0);
    ck_assert(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    ck_assert_int_eq(line_count(read_file("log")), 1);
    assert_has(read_file("log"), causes[_i % 4]);
}
