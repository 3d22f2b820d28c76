/* --fit, and the size that the warning about refusals gives. */
#include "tests/support/shell.h"

#include <stdio.h>

static const char *const requests[] = {"-w churn --scale 2M", "-w grow --scale 2M", "-w lifetimes",
                                       "-n 3 -m 4 --max-request 64K"};

/* Whether one of the 1% steps from `size` to a quarter above it refuses in three passes. */
static bool refuses_from(const char *options, size_t size) {
    for (size_t percent = 0; percent <= 25; percent++) {
        const Run run =
            sh_ok("memtest %s -s %zu --repeat 2 -o -", options, size + size * percent / 100);
        if (number(run.out, 0, "refused") + number(run.out, 0, "timed_refused") > 0) {
            return true;
        }
    }
    return false;
}

LOOP_TEST(no_step_above_the_fitted_size_refuses, UNDER_ASAN ? 1 : 5) {
    char options[64] = "-w lifetimes";
    if (_i < 4) {
        snprintf(options, sizeof options, "-n 3 -m 3 --max-request 32K --seed %d", _i + 1);
    }
    const size_t size =
        (size_t)number(sh_ok("memtest %s --fit -o -", options).out, 0, "memory_size");
    for (size_t percent = 0; _i < 4 && percent <= 25; percent++) {
        const Run run =
            sh_ok("memtest %s -s %zu --repeat 1 -o -", options, size + size * percent / 100);
        ck_assert_str_eq(cell(run.out, 0, "refused"), "0");
    }
    ck_assert(_i < 4 || !refuses_from(options, size));
}

TEST(the_fitted_size_does_not_depend_on_the_memory_size_given) {
    const char *const fit = "memtest -n 3 -m 3 --max-request 64K --seed 21 --fit -o - -s %s";
    const char *const size = cell(sh_ok(fit, "128").out, 0, "memory_size");
    ck_assert_str_eq(cell(sh_ok(fit, "538880").out, 0, "memory_size"), size);
    ck_assert_str_eq(cell(sh_ok(fit, "1000T").out, 0, "memory_size"), size);
    const Run run = sh_ok("echo a 0 1 | memtest -t - --fit -s 64G -e puttkamer-clocked -o -");
    ck_assert_str_eq(cell(run.out, 0, "memory_size"), "128");
}

LOOP_TEST(the_fitted_size_serves_the_same_requests, COUNT(requests)) {
    const Run plain = sh_ok("memtest %s -s 8M --repeat 1 -o -", requests[_i]);
    const Run fit = sh_ok("memtest %s --fit --repeat 1 -o -", requests[_i]);
    const size_t size = (size_t)number(fit.out, 0, "memory_size");
    const double peak = number(fit.out, 0, "peak_requested_bytes");
    ck_assert_double_eq(peak, number(plain.out, 0, "peak_requested_bytes"));
    ck_assert_str_eq(cell(fit.out, 0, "refused"), "0");
    ck_assert_double_eq_tol(number(fit.out, 0, "fit_ratio"),
                            ((double)size + number(fit.out, 0, "metadata_bytes")) / peak, 0.0001);
    const Run again = sh_ok("memtest %s -s %zu --repeat 1 -o -", requests[_i], size);
    ck_assert_str_eq(cell(again.out, 0, "refused"), "0");
}

TEST(fit_prints_the_options_that_repeat_the_run) {
    const Run fit = sh_ok("memtest -w fill -s 1M --fit -e buddy,libc");
    assert_has(fit.out, "fits -s 99968 --scale 1M; with metadata, 1.37 x peak requested");
    assert_has(fit.err, "libc has no arena to fit");
}

TEST(fit_fails_when_no_arena_is_large_enough) {
    assert_error(sh("echo a 0 0x7000000000000000 | memtest -t - --fit"), 1, "no memory size");
}

TEST(the_warning_gives_a_size_for_all_workloads) {
    const char *const command = "memtest -w all -n 3 -m 3 --scale 1M -s 32K --repeat 1";
    const Run run = sh_ok("%s", command);
    assert_has(run.err, " --scale 1M\n");
    ck_assert_str_eq(sh_ok("%s %s", command, strstr(run.err, "-s ")).err, "");
}
