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
               "  map   | #0 16K | 16K | 32K |\n"
               "  free  16K at 16K; 32K at 32K\n"
               "  lost  0 to rounding, 0 of it in #0\n"
               "\n"
               "step 2: f 0 frees 16K at 0\n"
               "  merge 16K at 0 and 16K at 16K into 32K at 0\n"
               "  merge 32K at 0 and 32K at 32K into 64K at 0\n"
               "  map   | 64K |\n"
               "  free  64K at 0\n");
}

TEST(an_exercise_is_worked_as_it_is_printed) {
    write_text("t", "Request A 100K\nrequest B: 240 K\nrequest C 64KB\nrelease B\nrequest D 600K\n"
                    "request E 64K\nrelease E\nrelease C\n");
    const char *const out = sh_ok("memtest -s 1M -b 64K -t t --steps -e buddy-eager").out;
    assert_has(out, "  map   | A 128K | C 64K | 64K | B 256K | 512K |\n"
                    "  free  64K at 192K; 512K at 512K\n"
                    "  lost  44K to rounding, 0 of it in C\n\n"
                    "step 4: release B frees 256K at 256K\n"
                    "  no merge: its buddy, 256K at 0, is split\n");
    assert_has(out, "request D 600K is refused\n"
                    "  no room: 832K is free, and the largest free block is 512K\n");
    assert_has(out, "  no merge: its buddy, 64K at 128K, is in use by C\n");
    assert_has(out, "  no further merge: its buddy, 128K at 0, is in use by A\n");
    assert_has(sh_ok("memtest -s 1M -b 64K -t t --placements -").out, "\nbuddy,2,a,B,245760,");
}

TEST(a_block_at_the_end_of_an_odd_arena_has_no_buddy) {
    assert_has(sh_ok("printf 'a 1 1K\\nf 1' | memtest -s 3K -t - --steps -e buddy-eager").out,
               "  no merge: its buddy, 1K at 3K, would end outside the arena\n");
}

TEST(the_map_wraps_to_the_terminal_and_turns_to_cells_for_many_blocks) {
    write_text("t", "a 0 1\n");
    assert_has(sh_ok("COLUMNS=40 memtest -s 8K -t t --steps").out,
               "  map   | #0 128 | 128 | 256 | 512 |\n        | 1K | 2K | 4K |\n");
    const Run run = sh_ok("seq 100 | sed 's/.*/a & 1/' | memtest -s 16K -t - --steps");
    assert_has(run.out, "a cell is 256;");
    assert_has(run.out, "[##################################################..............]");
}

/* Step 997 leaves 997 live blocks and 4 free ones. */
TEST(steps_stop_drawing_an_arena_of_over_1000_blocks_and_still_list_each_request) {
    sh_ok("{ seq 1020 | sed 's/.*/a & 1/'; seq 1020 | sed 's/^/f /'; } >t");
    const char *const out = sh_ok("memtest -s 128K -t t --steps -e buddy-eager").out;
    const char *const rest = strstr(out, "  (more than 1000 blocks: from here on,");
    ck_assert_ptr_nonnull(rest);
    assert_has(out, "shows only its request)\n\nstep 998: a 998 1 gets 128 at 127616\n\nstep 999:");
    assert_has(rest, "step 2040: f 1020 frees 128 at 130432\n");
    assert_lacks(rest, "  map ");
}

TEST(steps_show_deferred_blocks) {
    write_text("example.rep", "a 0 128\nf 0\n");
    const char *const out = sh_ok("memtest -t example.rep --steps").out;
    assert_has(out, "  no merge: this engine defers it");
    assert_has(out, "  map   | ~128 | 128 |");
    assert_has(out, "  deferred  128 at 0\n  (~ is deferred");
}

LOOP_TEST(steps_show_the_run_that_the_row_counts, 3) {
    write_text("t", "a 1 16\nf 1\na 2 32\na 1 32\na 3 64\n");
    const char *const options[] = {"-b 16 -s 128 -t t", "-w grow -s 64K --scale 160K",
                                   "-w churn -s 128K --scale 2M"};
    sh_ok("memtest %s --steps --placements p -o csv >steps", options[_i]);
    ck_assert_double_eq(strtod(sh("grep -c ' is refused' steps").out, NULL),
                        number(read_file("csv"), 0, "refused"));
    ck_assert_str_eq(sh("awk '$6 == \"gets\" { print $9 }' steps | numfmt --from=iec").out,
                     sh_ok("awk -F, '$3 == \"a\" && $6 != \"\" { print $6 }' p").out);
}

TEST(bare_steps_show_a_small_case) {
    const Run run = sh_ok("memtest --steps");
    assert_has(run.out, "step 28: f 0");
    ck_assert_int_lt(line_count(run.out), 300);
}

TEST(steps_show_reallocs_refusals_and_skips) {
    write_text("t", "a 0 128\nr 0 512\na 1 9999\nf 1\na 2 512\n");
    const char *const out = sh_ok("memtest -s 1K -t t --steps").out;
    assert_has(out, "step 2: r 0 512 turns 128 at 0 into 512 at 0\n  merge 128 at 0 and 128 at");
    assert_has(
        out,
        "step 3: a 1 9999 is refused\n  no room: 512 is free, and the largest free block is 512\n");
    assert_has(out, "step 4: f 1 is skipped");
    assert_has(out, "| #0 512 | #2 512 |\n  free  none\n");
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
    ck_assert_str_eq(
        read_file("p.csv"),
        "engine,step,op,id,size,offset,reserved_bytes,block_size,memory_size,workload\n"
        "buddy,1,a,5,200,0,256,128,1024,t\n"
        "buddy,2,a,6,1,256,128,128,1024,t\n"
        "buddy,3,f,5,200,0,256,128,1024,t\n"
        "buddy-eager,1,a,5,200,0,256,128,1024,t\n"
        "buddy-eager,2,a,6,1,256,128,128,1024,t\n"
        "buddy-eager,3,f,5,200,0,256,128,1024,t\n");
    assert_has(run.err, "libc has no arena to show");
}

TEST(a_failed_write_of_steps_or_placements_is_an_error) {
    assert_error(sh("memtest --steps >/dev/full"), 1, "cannot write standard output");
    assert_error(sh("memtest --placements /dev/full"), 1, "cannot write /dev/full");
}

TEST(a_page_is_never_written_over_an_input_or_another_output) {
    write_text("t", "a 0 100\n");
    assert_error(sh("memtest -t t --html t"), 2, "both a trace and an output");
    assert_error(sh("memtest --exercise t -s 1K --html t"), 2, "--html would write over");
    ck_assert_str_eq(read_file("t"), "a 0 100\n");
    assert_error(sh("memtest -t t -o out --html out"), 2, "the same file");
    assert_error(sh("memtest -t t --placements out --html out"), 2, "the same file");
    assert_error(sh("echo 'request A 1K' | memtest --exercise - -s 1K --placements out --html out"),
                 2, "the same file");
    assert_error(sh("memtest -t t --html -"), 2, "the page needs a file");
    ck_assert_int_eq(sh("memtest -t t -e libc --html out").status, 2);
    assert_has(sh_ok("memtest -t t -e knuth,buddy --html out").err, "only the first run");
    assert_has(read_file("out"), "{\"title\":\"knuth on t");
}
