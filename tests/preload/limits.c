/* When the system has little to give. */
#include "bench/habits/habits.h"
#include "tests/preload/replacement.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/syscall.h>

static const size_t sizes[] = {64, 4368, 65 * KIB, 257 * KIB, MIB + 1, 16 * MIB};

static void allow_only(size_t more_bytes) {
    REQUIRE(setrlimit(RLIMIT_AS,
                      &(struct rlimit){footprint().mapped + more_bytes, RLIM_INFINITY}) == 0);
}

TEST(a_limit_on_address_space_is_used_well_and_survived) {
    allow_only(100 * MIB);
    for (int round = 0; round < 2 * COUNT(sizes); round++) {
        size_t got;
        void *const chained = chain(sizes[round % COUNT(sizes)], SIZE_MAX, false, &got);
        const int error = errno;
        free_chain(chained);
        ck_assert_int_eq(error, ENOMEM);
        ck_assert_uint_ge(got, 80 * MIB);
    }
}

LOOP_TEST(the_free_pages_between_small_blocks_serve_any_size, COUNT(sizes)) {
    size_t got;
    allow_only(100 * MIB);
    void **block = chain(1000, SIZE_MAX, false, &got);
    for (size_t index = 0; block != NULL; index++) {
        void **const next = *block;
        free(index % 1000 == 0 ? NULL : block);
        block = next;
    }
    void *const others = chain(sizes[_i], SIZE_MAX, false, &got);
    free_chain(others);
    ck_assert_uint_ge(got, 60 * MIB);
}

TEST(a_block_can_grow_to_nearly_all_of_the_address_space) {
    allow_only(100 * MIB);
    void *block = NULL;
    for (size_t size = MIB; size <= 92 * MIB; size += MIB) {
        REQUIRE((block = realloc(block, size)) != NULL);
    }
    free(block);
}

/* Root has no such limit, so it becomes nobody. */
TEST(most_of_the_usual_limit_on_locked_memory_can_be_used) {
    write_text("p.c", "#include <stdlib.h>\n#include <sys/mman.h>\n#include <unistd.h>\n"
                      "int main(void) {\n"
                      "    if (geteuid() == 0 && setuid(65534) != 0) return 2;\n"
                      "    if (mlockall(MCL_FUTURE) != 0) return 3;\n"
                      "    for (int i = 0; i < 1000; i++) if (!malloc(1 + i * 10)) return 1;\n"
                      "}\n");
    sh_ok("cc -w -fno-builtin p.c -o p && { ulimit -l 8192 || exit 0; } && "
          "LD_LIBRARY_PATH=\"$(dirname '%s')\" LD_PRELOAD=libbuddy-malloc.so ./p",
          replacement_path());
}

LOOP_TEST(a_hopeless_request_costs_no_kept_pages, 2) {
    size_t got;
    static void *block;
    block = malloc(2 * MIB);
    free_chain(chain(3000, 3 * MIB, true, &got));
    const size_t kept = mallinfo2().keepcost;
    void *const hopeless = realloc(_i == 0 ? NULL : block, (size_t)1 << 50);
    const size_t kept_after = mallinfo2().keepcost;
    ck_assert_ptr_null(hopeless);
    ck_assert_uint_gt(kept, 2 * MIB);
    ck_assert_uint_eq(kept_after, kept);
}

TEST(calloc_gives_zeros_where_madvise_only_pretends) {
    disable_call(SYS_madvise, 0);
    fill(2000, 40000);
    for (int index = 0; index < 2000; index += 2) {
        free(blocks[index]);
    }
    for (int index = 0; index < 1000; index++) {
        REQUIRE(holds_only(calloc(1, 40000), 40000, 0));
    }
}
