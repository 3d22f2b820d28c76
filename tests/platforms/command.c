/* memtest with another C library, and without its Linux-only files. */
#include "tests/support/shell.h"

#define MAKE "make -s -j2 -C \"$ROOT\" BUILD=\"$PWD\" MEMTEST=\"$PWD/memtest\" CFLAGS=-O1 "

static void assert_same_rows_as_ours(void) {
    const char *const rows =
        "%s -e buddy,knuth,ema -w all -n 2 -m 3 --repeat 1 -o - | cut -d, -f1-13";
    ck_assert_str_eq(sh_ok(rows, "./memtest").out, sh_ok(rows, "memtest").out);
    ck_assert_double_gt(
        number(sh_ok("./memtest -e libc -n 2 -m 3 -o -").out, 0, "peak_reserved_bytes"), 0);
}

TEST(all_builds_with_musl_without_a_warning) {
    ck_assert_str_eq(sh_ok(MAKE "CC=musl-gcc").err, "");
    assert_same_rows_as_ours();
}

TEST(without_linux_it_runs_and_says_what_it_cannot_do) {
    ck_assert_str_eq(sh_ok(MAKE "PLATFORM=portable install PREFIX=\"$PWD/prefix\"").err, "");
    ck_assert_str_eq(sh_ok("find . -name '*_linux.o' -o -name 'libbuddy-*'").out, "");
    assert_same_rows_as_ours();
    assert_error(sh("./memtest --record t -- ls"), 1, "--record works only on Linux");
    assert_error(sh("./memtest -e mimalloc"), 1, "mimalloc must be preloaded");
    assert_has(sh_ok("./memtest -e all -n 1 -m 1").err, "skipped: jemalloc");
}
