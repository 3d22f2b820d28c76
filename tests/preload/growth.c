/* How the heap takes memory from the system, and gives it back. */
#include "tests/preload/replacement.h"

#include <errno.h>
#include <sys/resource.h>

/* Blocks linked through their first word. Stops early at a refusal. */
static void *chain(size_t size, size_t total, bool touch, size_t *got) {
    void *head = NULL;
    void **block;
    for (*got = 0; *got < total && (block = malloc(size)) != NULL; *got += size) {
        memset(block, 1, touch ? size : 1);
        *block = head;
        head = block;
    }
    return head;
}

static void free_chain(void **block) {
    for (void **next; block != NULL; block = next) {
        next = *block;
        free(block);
    }
}

TEST(the_heap_grows_past_4_gib_and_shrinks_again) {
    const Footprint start = footprint();
    size_t got;
    void *const blocks = chain(2 * MIB, 5120 * MIB, false, &got);
    ck_assert_uint_eq(got, 5120 * MIB);
    free_chain(blocks);
    ck_assert_uint_lt(footprint().mapped, start.mapped + 32 * MIB);
}

static const size_t sizes[] = {64, 4368, 256 * KIB, 16 * MIB};

LOOP_TEST(freed_memory_goes_back_even_below_a_live_block, COUNT(sizes)) {
    const Footprint start = footprint();
    size_t got;
    void *const blocks = chain(sizes[_i], 128 * MIB, true, &got);
    unsigned char *const pin = memset(malloc(sizes[_i]), 5, 64);
    ck_assert_uint_gt(footprint().resident, start.resident + 120 * MIB);
    free_chain(blocks);
    ck_assert_uint_lt(footprint().resident, start.resident + 20 * MIB);
    free_chain(chain(sizes[_i], 128 * MIB, true, &got));
    ck_assert(holds_only(pin, 64, 5));
    free(pin);
}

LOOP_TEST(calloc_leaves_fresh_pages_untouched, 2) {
    static void *blocks[512];
    const size_t size = _i == 0 ? MIB : 512 * MIB;
    const Footprint start = footprint();
    for (size_t index = 0; index < 512 * MIB / size; index++) {
        REQUIRE((blocks[index] = calloc(size, 1)) != NULL);
    }
    ck_assert_uint_lt(footprint().resident, start.resident + 48 * MIB);
}

TEST(a_limit_on_address_space_is_used_well_and_survived) {
    const struct rlimit limit = {footprint().mapped + 100 * MIB, RLIM_INFINITY};
    REQUIRE(setrlimit(RLIMIT_AS, &limit) == 0);
    for (int round = 0; round < 2 * COUNT(sizes); round++) {
        size_t got;
        void *const blocks = chain(sizes[round % COUNT(sizes)], SIZE_MAX, false, &got);
        const int error = errno;
        free_chain(blocks);
        ck_assert_int_eq(error, ENOMEM);
        ck_assert_uint_ge(got, 80 * MIB);
    }
}
