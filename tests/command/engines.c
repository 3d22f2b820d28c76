/* The engines, as their texts describe them. */
#include "tests/support/shell.h"

static const char example[] = "a 0 384\na 1 128\na 2 256\nf 0\na 3 640\na 4 384\n";

/* First chunk + chunks reserved, for each allocation. */
static const char *const placed[][2] = {
    {"puttkamer", "0+4 4+1 6+2 8+8 0+4 "}, {"puttkamer-clocked", "0+4 4+1 6+2 8+8 0+4 "},
    {"cgma", "0+3 3+1 4+2 8+5 refused "},  {"ema", "12+3 15+1 10+2 2+5 refused "},
    {"knuth", "0+4 4+2 8+4 refused 0+4 "}, {"bittree", "0+4 4+2 8+4 refused 0+4 "},
};

LOOP_TEST(the_worked_example_is_placed_as_published, COUNT(placed)) {
    write_text("t", example);
    const Run run =
        sh_ok("memtest -b 128 -s 2048 -t t -e %s --placements - | awk -F, "
              "'$3 == \"a\" { printf $6 == \"\" ? \"refused \" : $6/128 \"+\" $7/128 \" \" }'",
              placed[_i][0]);
    ck_assert_str_eq(run.out, placed[_i][1]);
}

TEST(the_device_takes_the_papers_pulses) {
    write_text("t", "a 0 128\na 1 4096\na 2 32768\nf 0\nf 1\na 3 32768\n");
    const Run run =
        sh_ok("memtest -b 128 -s 32K -t t -e puttkamer-clocked,puttkamer --steps -o csv");
    assert_has(run.out, "READY with ADR 0 after 2 pulses, then BUSY for 519 pulses; 521 so far");
    assert_has(run.out, "READY with ADR 32 after 2 pulses, then BUSY for 519 pulses; 1042 so far");
    assert_has(run.out, "ERROR with ADR 256 after 2 pulses, then BUSY for 0 pulses; 1044 so far");
    assert_has(run.out, "  BUSY for 521 pulses; 1565 so far");
    assert_has(run.out, "C3  2    SR3  11000000\n");
    ck_assert_double_eq(number(read_file("csv"), 0, "device_clocks"), 5 * 521 + 2);
    ck_assert_str_eq(cell(read_file("csv"), 1, "device_clocks"), "");
}

TEST(the_device_states_its_limit_and_stays_out_of_all) {
    assert_error(sh("memtest -e puttkamer-clocked -s 1M"), 2, "its limit is 4096 basic blocks");
    assert_lacks(sh_ok("memtest -e all -n 1 -m 1").out, "clocked");
}

TEST(bittree_doubles_its_root_and_reports_the_break) {
    write_text("t", "a 0 100\na 1 100\na 2 1000\nf 2\nf 1\nf 0\n");
    const Run run = sh_ok("memtest -s 1G -t t -e bittree --steps -o csv");
    assert_has(run.out, "root  128 bytes, break at 128\n");
    assert_has(run.out, "root  256 bytes, break at 256\n");
    assert_has(run.out, "free  2K at 0\n  lost  0 to rounding and headers\n  root  2048 bytes");
    ck_assert_str_eq(cell(read_file("csv"), 0, "break_bytes"), "2048");
}

TEST(an_engine_gives_notice_of_what_it_rounds) {
    const Run run = sh_ok("memtest -b 16 -s 3K -e knuth,ema -n 1 -m 1 -o -");
    ck_assert_str_eq(run.err, "memtest: knuth: -b 16 rounded up to 32, as its design needs\n"
                              "memtest: knuth: -s 3K rounded up to 4K, as its design needs\n");
    assert_has(run.out, "knuth,ackerman,1,1,3,32,4096,");
    assert_has(run.out, "ema,ackerman,1,1,3,16,3072,");
}

TEST(both_readings_of_efficiency_are_given) {
    write_text("t", example);
    const Run run = sh_ok("memtest -s 2048 -t t -e puttkamer,ema -o -");
    ck_assert_double_eq_tol(number(run.out, 0, "chunk_efficiency"), 14.0 / 19, 1e-6);
    ck_assert_double_eq(number(run.out, 0, "served_share"), 1);
    ck_assert_double_eq(number(run.out, 1, "chunk_efficiency"), 1);
    ck_assert_double_eq_tol(number(run.out, 1, "served_share"), 11.0 / 14, 1e-6);
}

TEST(fit_keeps_to_the_sizes_that_an_engine_can_use) {
    write_text("t", example);
    const Run run = sh_ok("memtest -t t -e knuth,cgma,ema --fit -o -");
    ck_assert_str_eq(cell(run.out, 0, "memory_size"), "4096");
    ck_assert_str_eq(cell(run.out, 1, "memory_size"), "2560");
    ck_assert_str_eq(cell(run.out, 2, "refused"), "0");
}

/* ASan must own malloc, so it allows no other. A request of 1 byte gets 24 from glibc. */
static const char *const preloaded[] = {"buddy-malloc", "mimalloc", "jemalloc", "tcmalloc"};

LOOP_TEST(a_preloaded_malloc_serves_its_row_if_it_is_installed, UNDER_ASAN ? 0 : COUNT(preloaded)) {
    const Run run = sh("echo a 0 1 | memtest -t - -e %s -o -", preloaded[_i]);
    if (_i > 0 && sh("/sbin/ldconfig -p | grep lib%s", preloaded[_i]).status != 0) {
        assert_error(run, 1, "cannot be loaded; install the package");
        return;
    }
    ck_assert_double_le(number(run.out, 0, "peak_reserved_bytes"), 16);
    ck_assert_double_gt(number(run.out, 0, "ns_per_pair"), 0);
}

TEST(a_library_that_does_not_take_effect_counts_as_missing) {
    sh_ok("echo 'int nothing;' | cc -shared -x c - -o libjemalloc.so.2");
    assert_error(sh("LD_LIBRARY_PATH=$PWD memtest -e jemalloc"), 1,
                 "memtest: jemalloc cannot be loaded; install the package libjemalloc2");
    const Run run = sh_ok("LD_LIBRARY_PATH=$PWD memtest -e all -n 1 -m 1");
    assert_has(run.err, "skipped: jemalloc");
    assert_lacks(run.out, "jemalloc");
}
