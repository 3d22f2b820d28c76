/* What memtest reports for the Ackerman workload. */
#include "tests/support/shell.h"

#include <stdlib.h>

TEST(the_bare_command_sweeps_with_no_refusal_in_80_columns) {
    const Run run = sh_ok("memtest --repeat 1 -o out.csv");
    const char *const csv = read_file("out.csv");
    ck_assert_str_eq(run.err, "");
    assert_has(run.out, "Ackerman makes requests of up to 1K, so that they fit in 512K\n");
    assert_has(run.out, "A(3,8)       2045   2785999        0");
    for (const char *line = run.out; *line != '\0'; line = strchr(line, '\n') + 1) {
        ck_assert_uint_le(strcspn(line, "\n"), 80);
    }
    ck_assert_int_eq(line_count(csv), 25);
    for (int row = 0; row < 24; row++) {
        ck_assert_str_eq(cell(csv, row, "refused"), "0");
    }
}

TEST(csv_has_the_fixed_columns_and_the_values_in_force) {
    const Run run = sh_ok("memtest -b 100 -s 100000 -n 2 -m 3 --max-request 1000 --seed 7 -o -");
    ck_assert_ptr_eq(
        strstr(run.out, "engine,workload,n,m,result,block_size,memory_size,max_request,"
                        "seed,allocations,refused,peak_requested_bytes,"
                        "peak_reserved_bytes,total_seconds,ns_per_pair,alloc_p50_ns,alloc_p99_ns,"
                        "alloc_max_ns,free_p50_ns,free_p99_ns,free_max_ns,clock_ns,scale,"
                        "metadata_bytes,fit_ratio,chunk_efficiency,served_share,break_bytes,"
                        "device_clocks,ns_per_pair_min,ns_per_pair_max,timed_refused"),
        run.out);
    assert_has(run.out, "\nbuddy,ackerman,2,3,9,128,100096,512,7,44,0,");
    ck_assert_int_eq(line_count(run.out), 2);
    ck_assert_double_gt(number(run.out, 0, "ns_per_pair"), 0);
    ck_assert_double_gt(number(run.out, 0, "total_seconds"), 0);
    ck_assert_str_eq(cell(run.out, 0, "alloc_p50_ns"), "");
    assert_has(run.err, "-b 100 rounded up to 128");
    assert_has(run.err, "-s 100000 rounded up to 100096");
    assert_has(run.err, "--max-request 1000 rounded down to 512");
}

TEST(the_table_shows_the_figures_of_the_csv_in_units_that_fit) {
    const Run run = sh_ok("memtest -w Ackermann -n 1 -m 1 --max-request 512 -b 1K -o csv");
    const char *const peak = strstr(run.out, " 3 KiB ");
    ck_assert_str_eq(cell(read_file("csv"), 0, "workload"), "ackerman");
    ck_assert_ptr_nonnull(peak);
    char *unit;
    const double total = strtod(peak + strlen(" 3 KiB "), &unit);
    const double seconds = number(read_file("csv"), 0, "total_seconds");
    ck_assert_double_ge(total, 1);
    ck_assert_double_eq_tol(total * (unit[1] == 'n'   ? 1e-9
                                     : unit[1] == 'u' ? 1e-6
                                                      : 1e-3),
                            seconds, seconds / 100);
}

TEST(only_ackerman_rounds_the_cap) {
    const Run alone = sh_ok("memtest -w grow --max-request 3000 --repeat 1 -o -");
    ck_assert_str_eq(cell(alone.out, 0, "max_request"), "3000");
    ck_assert_str_eq(alone.err, "");
    const Run both = sh_ok("memtest -w ackerman,grow -n 1 -m 1 --max-request 3000 -o csv");
    ck_assert_str_eq(cell(read_file("csv"), 0, "max_request"), "2048");
    ck_assert_str_eq(cell(read_file("csv"), 1, "max_request"), "3000");
    assert_has(both.out, "requests of up to 3000\nAckerman makes requests of up to 2K\n");
}

TEST(every_engine_gets_the_same_requests_and_another_seed_changes_them) {
    const Run run = sh_ok("memtest -n 3 -m 3 -e buddy,buddy-eager,libc,buddy -o -");
    const Run other = sh_ok("memtest -n 3 -m 3 --seed 2 -o -");
    const char *const peak = cell(run.out, 0, "peak_requested_bytes");
    ck_assert_int_eq(line_count(run.out), 4);
    ck_assert_str_eq(cell(run.out, 1, "peak_requested_bytes"), peak);
    ck_assert_str_eq(cell(run.out, 2, "peak_requested_bytes"), peak);
    ck_assert_str_ne(cell(other.out, 0, "peak_requested_bytes"), peak);
    ck_assert_str_eq(cell(run.out, 2, "memory_size"), "");
}

TEST(refusals_leave_the_value_right_and_name_a_size_that_works) {
    const char *const command = "memtest -n 3 -m 3-4 --max-request 512K -e buddy,buddy-eager -o -";
    const Run run = sh_ok("%s", command);
    ck_assert_str_eq(cell(run.out, 2, "result"), "125");
    ck_assert_str_eq(cell(run.out, 2, "allocations"), "10307");
    ck_assert_double_gt(number(run.out, 2, "refused"), 0);
    assert_has(run.err, "warning: buddy-eager refused");
    assert_has(run.err, "-s ");
    ck_assert_str_eq(sh_ok("%s %s", command, strstr(run.err, "-s ")).err, "");
}

TEST(latency_gives_ordered_percentiles_and_the_clock_cost) {
    const Run run = sh_ok("memtest -n 3 -m 3 --latency -o out.csv");
    const char *const csv = read_file("out.csv");
    assert_has(run.out, "clock read");
    ck_assert_double_le(number(csv, 0, "alloc_p50_ns"), number(csv, 0, "alloc_p99_ns"));
    ck_assert_double_le(number(csv, 0, "alloc_p99_ns"), number(csv, 0, "alloc_max_ns"));
    ck_assert_double_le(number(csv, 0, "free_p99_ns"), number(csv, 0, "free_max_ns"));
    ck_assert_double_gt(number(csv, 0, "free_max_ns"), 0);
    ck_assert_double_ge(number(csv, 0, "clock_ns"), 0);
}

TEST(interactive_mode_goes_on_after_bad_answers_and_stops_at_zero) {
    const Run run = sh_ok("printf '2 3\\r\\nx 7\\n4 1\\n3\\n2\\n0\\n1 1\\n' | memtest -i -o -");
    ck_assert_int_eq(line_count(run.out), 3);
    ck_assert_str_eq(cell(run.out, 0, "result"), "9");
    ck_assert_str_eq(cell(run.out, 1, "result"), "29");
    ck_assert_int_eq(line_count(run.err), 2);
}

TEST(interactive_mode_rejects_a_bad_n_at_once_and_quits_at_q) {
    const Run run = sh_ok("printf '4\\n2\\n3\\nq\\n1 1\\n' | memtest -i -o -");
    ck_assert_str_eq(run.err, "memtest: n '4': the limit is 3, since A(4,m) overflows the stack\n");
    ck_assert_int_eq(line_count(run.out), 2);
    ck_assert_str_eq(cell(run.out, 0, "result"), "9");
}

TEST(interactive_mode_stops_at_the_end_of_input) {
    ck_assert_int_eq(line_count(sh_ok("printf '1 1' | memtest -i -o -").out), 2);
    ck_assert_str_eq(sh_ok("memtest -i </dev/null").out, "");
}

LOOP_TEST(valgrind_finds_nothing, !UNDER_ASAN) {
    const char *const valgrind =
        "valgrind -q --error-exitcode=9 --leak-check=full --errors-for-leak-kinds=all memtest";
    const Run all = sh_ok(
        "%s -n 2 -m 1-2 -e all -s 256K --max-request 512K --latency --steps -o csv", valgrind);
    assert_has(all.err, "buddy refused");
    assert_has(sh_ok("%s -w fill -s 128K --steps", valgrind).out, "too many blocks to list");
}

TEST(the_heading_promises_no_fit_where_even_one_block_a_call_is_too_much) {
    const Run run = sh_ok("memtest -b 1K -s 64K -n 3 -m 4 --repeat 1");
    assert_has(run.out, "requests of up to 1K, and even those may not fit in 64K\n");
    assert_has(run.err, "refused");
}

/* In each, some workloads have refusals and others have none. */
static const char *const mixed_calls[] = {
    "-w all -s 96K -n 2 -m 2",
    "-w ackerman,churn -b 1K -s 64K -n 3 -m 4",
    "-w ackerman,lifetimes -b 1K -s 512K -n 3 -m 7",
    "-w lifetimes,fill -s 96K",
};

LOOP_TEST(the_advice_serves_the_same_requests_in_every_row, COUNT(mixed_calls)) {
    const Run before = sh_ok("memtest %s --repeat 1 -o -", mixed_calls[_i]);
    assert_has(before.err, "the same requests fit with -s");
    const Run after =
        sh_ok("memtest %s --repeat 1 -o - %s", mixed_calls[_i], strstr(before.err, "-s "));
    ck_assert_str_eq(after.err, "");
    for (int row = 0; row < line_count(before.out) - 1; row++) {
        const bool was_served = number(before.out, row, "refused") == 0;
        ck_assert_str_eq(cell(after.out, row, "allocations"), cell(before.out, row, "allocations"));
        ck_assert_str_eq(cell(after.out, row, "max_request"), cell(before.out, row, "max_request"));
        ck_assert(!was_served || number(after.out, row, "peak_requested_bytes") ==
                                     number(before.out, row, "peak_requested_bytes"));
    }
}

TEST(a_closed_stream_is_an_error_and_its_text_does_not_reach_the_csv) {
    const Run run = sh("memtest -n 1 -m 1 -o out.csv >&-");
    ck_assert_int_eq(run.status, 1);
    assert_has(run.err, "cannot write standard output");
    ck_assert_int_eq(line_count(read_file("out.csv")), 2);
    sh_ok("memtest -w lifetimes -s 16K --repeat 1 -o out.csv 2>&-");
    ck_assert_int_eq(line_count(read_file("out.csv")), 2);
}

TEST(holes_leaves_as_many_free_blocks_as_it_says_and_is_not_in_all) {
    const Run run = sh_ok("memtest -w holes -s 16K -e knuth --repeat 1 -o - --steps");
    ck_assert_double_eq(number(run.out, 0, "free_blocks"), 16);
    ck_assert_double_eq(number(run.out, 0, "allocations"), 48);
    ck_assert_double_gt(number(run.out, 0, "ns_per_free"), 0);
    write_text("steps", run.err);
    assert_has(sh_ok("sed -n '/^step 81:/,/^step 82:/p' steps").out, "\n  merge");
    assert_lacks(sh_ok("sed '/^step 81:/,$d' steps").out, "\n  merge");
    assert_lacks(sh_ok("memtest -w all -n 1 -m 1 --repeat 1").out, "holes");
}
