/* -t and -w, end to end. */
#include "tests/support/shell.h"

static const char typed_trace[] = "# typed by hand\nA 1 100\na 2 0\n\nr 1 5000\nr 1 40\nf 2\na 2 7";

TEST(every_workload_and_a_typed_trace_run_on_every_engine) {
    write_text("typed.rep", typed_trace);
    const Run run = sh_ok("memtest -e all -w all -t typed.rep -n 2 -m 3 --repeat 1 -o -");
    const int engines = line_count(sh_ok("memtest -e all -n 1 -m 1 -o -").out) - 1;
    ck_assert_int_eq(line_count(run.out), 1 + 7 * engines);
    for (int row = 0; row < 7 * engines; row++) {
        ck_assert_str_eq(cell(run.out, row, "refused"), "0");
        ck_assert_double_gt(number(run.out, row, "ns_per_pair"), 0);
        ck_assert_str_eq(cell(run.out, row, "peak_requested_bytes"),
                         cell(run.out, row / engines * engines, "peak_requested_bytes"));
    }
    assert_has(run.out, "\nbuddy,typed.rep,,,,128,524288,,,5,0,5000,8320,");
}

TEST(after_a_refusal_the_free_is_skipped_and_the_realloc_is_fresh) {
    write_text("t", "a 0 9999\nf 0\na 0 9999\nr 0 100\nr 0 18446744073709551615\nf 0\n");
    const Run run = sh_ok("memtest -s 1K -t t --placements -");
    ck_assert_str_eq(
        run.out, "engine,step,op,id,size,offset,reserved_bytes,block_size,memory_size,workload\n"
                 "buddy,1,a,0,9999,,,128,1024,t\n"
                 "buddy,3,a,0,9999,,,128,1024,t\n"
                 "buddy,4,r,0,100,0,128,128,1024,t\n"
                 "buddy,5,r,0,18446744073709551615,,,128,1024,t\n"
                 "buddy,6,f,0,100,0,128,128,1024,t\n");
    assert_has(run.err, "buddy refused 3 requests");
}

TEST(a_bad_trace_stops_before_the_run) {
    write_text("good.rep", "a 0 1\n");
    write_text("bad.rep", "a 0 1\nf 1\n");
    assert_error(sh("memtest -w fill -t good.rep -t bad.rep -o out"), 1,
                 "bad.rep:2: id 1 is not live");
    sh_ok("! test -e out");
    assert_error(sh("memtest -t missing.rep"), 1, "cannot read missing.rep: No such file");
    assert_error(sh("memtest -t ."), 1, "Is a directory");
    assert_error(sh("memtest -t /dev/zero"), 1, "/dev/zero:1: this is a binary file");
}

LOOP_TEST(an_endless_trace_is_refused_at_the_limit, !UNDER_ASAN) {
    assert_error(sh("yes 'a 0 1\nf 0' | memtest -t -"), 1,
                 "stdin:50000001: too many operations; the limit is 50000000");
}

TEST(a_wrong_count_in_the_header_is_only_a_warning) {
    const Run run = sh_ok("printf '9\\n1\\n5\\n1\\na 0 1\\n' | memtest -t - -o -");
    ck_assert_str_eq(run.err,
                     "stdin:3: warning: the header says 5 operations, but the file has 1\n");
    ck_assert_str_eq(cell(run.out, 0, "allocations"), "1");
}

TEST(one_notice_counts_the_lines_of_other_courses) {
    write_text("t", "2\n6\na 0 9\nw 0 9\nf -1\nr 1 50\nr 0 0\na 0 7\n");
    const Run run = sh_ok("memtest -t t -o -");
    assert_has(run.err, "t:4: note: 4 lines read as");
    ck_assert_int_eq(line_count(run.err), 1);
    ck_assert_str_eq(cell(run.out, 0, "peak_requested_bytes"), "59");
}

TEST(a_name_stays_text) {
    write_text("=1+2,\"x\".rep", "a 0 1\n");
    assert_has(sh_ok("memtest -t =* -o -").out, "\nbuddy,\"'=1+2,\"\"x\"\".rep\",,");
    write_text("a rather long name \033[2J with \xc3\xa9.rep", "a 0 1\n");
    assert_has(sh_ok("memtest -t a*").out, "\nbuddy  ~ame ?[2J with \xc3\xa9.rep ");
}

LOOP_TEST(a_name_that_a_spreadsheet_would_run_gets_an_apostrophe, 4) {
    const char name[] = {"=+-@"[_i], 'x', '\0'};
    write_text(name, "a 0 1\n");
    const char *const written = cell(sh_ok("memtest -t %s -o -", name).out, 0, "workload");
    ck_assert(written[0] == '\'' && strcmp(written + 1, name) == 0);
}

TEST(an_output_cannot_overwrite_the_trace) {
    write_text("t.rep", "a 0 1\n");
    assert_error(sh("memtest -t t.rep -o ./t.rep"), 2, "both a trace and an output");
    assert_error(sh("memtest -t - --placements t.rep <t.rep"), 2, "both a trace and an output");
    assert_error(sh("memtest -t t.rep -o x --placements ./x"), 2, "the same file");
    ck_assert_str_eq(read_file("t.rep"), "a 0 1\n");
}
