/* --steps and --placements. */
#include "tests/support/shell.h"

#include <stdlib.h>

static const char example[] = "a 0 16384\nf 0\n";

TEST(steps_follow_the_assignments_example) {
    write_text("example.rep", example);
    assert_has(sh_ok("memtest -b 4K -s 64K -t example.rep --steps -e buddy-eager").out,
               "step 1: a 0 16384 gets 16K at 0\n"
               "  split 64K at 0 into 32K at 0 and 32K at 32K\n"
               "  split 32K at 0 into 16K at 0 and 16K at 16K\n"
               "  map   [####............]\n"
               "  free  16K: 1, 32K: 1\n"
               "\n"
               "step 2: f 0 frees 16K at 0\n"
               "  merge 16K at 0 and 16K at 16K into 32K at 0\n"
               "  merge 32K at 0 and 32K at 32K into 64K at 0\n"
               "  map   [................]\n"
               "  free  64K: 1\n");
}

TEST(steps_show_deferred_blocks) {
    write_text("example.rep", "a 0 128\nf 0\n");
    assert_has(sh_ok("memtest -t example.rep --steps").out, "  deferred  128: 1\n  (~ is deferred");
}

LOOP_TEST(steps_show_the_run_that_the_row_counts, 3) {
    write_text("t", "a 1 16\nf 1\na 2 32\na 1 32\na 3 64\n");
    const char *const options[] = {"-b 16 -s 128 -t t", "-w grow -s 64K --scale 160K",
                                   "-w churn -s 1M --scale 16M"};
    sh_ok("memtest %s --steps --placements p -o csv >steps", options[_i]);
    ck_assert_double_eq(strtod(sh("grep -c ' is refused' steps").out, NULL),
                        number(read_file("csv"), 0, "refused"));
    ck_assert_str_eq(sh("awk '$6 == \"gets\" { print $9 }' steps | numfmt --from=iec").out,
                     sh_ok("awk -F, '$3 == \"a\" && $6 != \"\" { print $6 }' p").out);
}

TEST(bare_steps_show_a_small_case) {
    const Run run = sh_ok("memtest --steps");
    assert_has(run.out, "step 28: f 0");
    ck_assert_int_lt(line_count(run.out), 250);
}

TEST(steps_show_reallocs_refusals_and_skips) {
    write_text("t", "a 0 128\nr 0 512\na 1 9999\nf 1\na 2 512\n");
    const char *const out = sh_ok("memtest -s 1K -t t --steps").out;
    assert_has(out, "step 2: r 0 512 turns 128 at 0 into 512 at 0\n  merge 128 at 0 and 128 at");
    assert_has(out, "step 3: a 1 9999 is refused\n  map   [####....]");
    assert_has(out, "step 4: f 1 is skipped");
    assert_has(out, "[########]\n  free  none\n");
}

TEST(steps_have_colour_only_on_a_terminal_without_no_color) {
    const char *const command = "script -qec 'memtest -s 64K -t example.rep --steps' /dev/null";
    write_text("example.rep", example);
    assert_has(sh_ok("NO_COLOR= %s", command).out, "\033[1;34m#");
    assert_lacks(sh_ok("NO_COLOR=1 %s", command).out, "\033[1;34m");
    assert_lacks(sh_ok("memtest -s 64K -t example.rep --steps").out, "\033");
}

TEST(steps_keep_out_of_csv_on_standard_output) {
    const Run run = sh_ok("memtest -n 1 -m 1 --steps -o -");
    ck_assert_int_eq(line_count(run.out), 2);
    assert_has(run.err, "step 8: f 0");
}

TEST(placements_list_each_engine_with_an_arena) {
    write_text("t", "a 5 200\na 6 1\nf 5\n");
    const Run run = sh_ok("memtest -s 1K -t t -e buddy,libc,buddy-eager --placements p.csv");
    ck_assert_str_eq(read_file("p.csv"), "engine,step,op,id,size,offset,reserved_bytes\n"
                                         "buddy,1,a,5,200,0,256\n"
                                         "buddy,2,a,6,1,256,128\n"
                                         "buddy,3,f,5,200,0,256\n"
                                         "buddy-eager,1,a,5,200,0,256\n"
                                         "buddy-eager,2,a,6,1,256,128\n"
                                         "buddy-eager,3,f,5,200,0,256\n");
    assert_has(run.err, "libc has no arena to show");
}

TEST(a_failed_write_of_steps_or_placements_is_an_error) {
    assert_error(sh("memtest --steps >/dev/full"), 1, "cannot write standard output");
    assert_error(sh("memtest --placements /dev/full"), 1, "cannot write /dev/full");
}
