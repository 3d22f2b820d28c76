/* The ways in which a run can end early. */
#include "tests/support/shell.h"

#include <signal.h>

static const int stopping_signals[] = {SIGINT, SIGTERM, SIGABRT};

static Run interrupt(const char *command, const char *sign_of_life, int signal_number) {
    const pid_t child = sh_start(command);
    wait_for_text(child, ".out", sign_of_life);
    kill(child, signal_number);
    const Run run = sh_finish(child);
    ck_assert_int_eq(run.signal, signal_number);
    return run;
}

LOOP_TEST(a_signal_keeps_the_finished_rows_and_ends_the_process, COUNT(stopping_signals)) {
    const Run run = interrupt("ulimit -c 0; exec memtest -s 64M -n 3 -m 1-12 -o out.csv", "A(3,2)",
                              stopping_signals[_i]);
    const char *const csv = read_file("out.csv");
    ck_assert_str_eq(run.err, "");
    ck_assert_str_eq(cell(csv, 1, "result"), "29");
    ck_assert_int_eq(csv[strlen(csv) - 1], '\n');
}

LOOP_TEST(a_signal_releases_the_arena, UNDER_ASAN ? 0 : COUNT(stopping_signals)) {
    const Run run = interrupt("ulimit -c 0; exec valgrind --leak-check=full --show-leak-kinds=all "
                              "memtest -s 64M -n 3 -m 4-12 --repeat 1",
                              "A(3,4)", stopping_signals[_i]);
    assert_has(run.err, "HEAP SUMMARY");
    assert_lacks(run.err, "buddy_create");
}

LOOP_TEST(a_signal_stops_the_process_of_a_preloaded_malloc_too, !UNDER_ASAN) {
    const Run run =
        interrupt("exec memtest -e buddy-malloc -s 64M -n 3 -m 1-12", "A(3,5)", SIGTERM);
    ck_assert_str_eq(run.err, "");
}

TEST(a_run_of_very_many_requests_says_so_before_it_starts) {
    const pid_t child = sh_start("exec memtest -e puttkamer-clocked,buddy -n 3 -m 10-11");
    wait_for_text(child, ".err", "\n");
    kill(child, SIGTERM);
    assert_has(sh_finish(child).err, "each engine has 1565 million requests");
}

TEST(a_closed_pipe_ends_the_run_quietly) {
    const Run run = sh("{ memtest -n 3 -m 1-12 -s 64M; echo $? >status; } | head -n 1");
    ck_assert_str_eq(run.err, "");
    ck_assert_str_eq(read_file("status"), "141\n");
}

TEST(a_failed_write_is_an_error) {
    assert_error(sh("memtest -n 1 -m 1 >/dev/full"), 1, "cannot write standard output");
    assert_error(sh("memtest --help >/dev/full"), 1, "cannot write standard output");
    assert_error(sh("memtest -n 1 -m 1 -o /dev/full >table"), 1, "cannot write /dev/full");
    assert_error(sh("memtest -o no/such.csv"), 1, "cannot write no/such.csv: No such file");
}

TEST(a_run_without_results_leaves_an_old_file_alone) {
    write_text("old.csv", "a long line of old results\n");
    const Run run = sh("memtest -s 1000000T -o old.csv");
    ck_assert_int_eq(run.status, 1);
    assert_has(run.err, "no memory for an arena");
    ck_assert_int_eq(sh("memtest -n 4 -o old.csv").status, 2);
    ck_assert_str_eq(read_file("old.csv"), "a long line of old results\n");
    sh_ok("memtest -n 1 -m 1 -o old.csv");
    ck_assert_int_eq(strncmp(read_file("old.csv"), "engine,", 7), 0);
}
