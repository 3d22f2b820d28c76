/* Under a low `ulimit -s` or `ulimit -v`, a run works, or fails and says why. */
#include "tests/support/shell.h"

#include <signal.h>

/* With much less, the kernel or the loader fails before memtest starts. ASan needs terabytes. */
enum { LEAST_ADDRESS_SPACE_KIB = 6000, AMPLE_ADDRESS_SPACE_KIB = 200000 };

static const char *const modes[] = {
    "-m 1-4 --repeat 1",
    "-w all -m 1 --repeat 1",
    "-t t --repeat 1",
    "-t t --repeat 1 --fit",
    "--repeat 1 --steps --placements p",
    "--repeat 1 --html page",
    "--repeat 1 -i <answers",
    "--exercise e --tree all --html page",
    "--quiz --html page",
    "--record r -- true",
};

static Run run_under(char limit, int kib, const char *options) {
    write_text("t", "a 1 100\nr 1 300\nf 1\n");
    write_text("e", "memory 1M\nrequest A 100K\nrelease A\n");
    write_text("answers", "2 3\n");
    return sh("ulimit -%c %d; exec memtest %s", limit, kib, options);
}

LOOP_TEST(each_mode_works_with_a_stack_of_128k_and_refuses_less, UNDER_ASAN ? 0 : COUNT(modes)) {
    assert_error(run_under('s', 32, modes[_i]), 1, "ulimit -s");
    assert_error(run_under('s', 64, modes[_i]), 1, "raise ulimit -s to 128");
    ck_assert_int_eq(run_under('s', 128, modes[_i]).status, 0);
}

TEST(the_deepest_run_fits_a_small_stack_or_is_refused) {
    const Run run = sh("ulimit -s 512; memtest -n 1 -m 30000");
    assert_error(run, 2, "the limit for n = 1 is 1909");
    assert_has(run.err, "raise ulimit -s");
    sh_ok("ulimit -s 512; memtest -n 1 -m 1909");
}

/* Raises the limit until the run works, and returns what the last failure printed. */
static const char *last_failure(const char *options, int step_kib) {
    const char *err = "";
    for (int kib = LEAST_ADDRESS_SPACE_KIB;; kib += step_kib) {
        const Run run = run_under('v', kib, options);
        if (run.status == 0) {
            return err;
        }
        ck_assert_int_lt(kib, AMPLE_ADDRESS_SPACE_KIB);
        err = run.err;
        ck_assert_msg(run.status == 1 && (strstr(err, "memory") || strstr(err, "ulimit -v")),
                      "ulimit -v %d: status %d: %s", kib, run.status, err);
    }
}

LOOP_TEST(each_mode_works_or_says_that_memory_ran_out, UNDER_ASAN ? 0 : COUNT(modes)) {
    assert_lacks(last_failure(modes[_i], 500), "stack");
}

LOOP_TEST(a_stack_that_cannot_grow_is_reported, !UNDER_ASAN) {
    assert_has(last_failure("-n 1 -m 32766 -s 4M --repeat 1", 500), "out of memory for the stack");
}

LOOP_TEST(a_malloc_is_never_said_to_lack_an_arena_or_just_its_library, !UNDER_ASAN) {
    const Run run = run_under('v', LEAST_ADDRESS_SPACE_KIB, "-e tcmalloc -n 1 -m 1");
    assert_error(run, 1, "ulimit -v is too low");
    const Run full = run_under('v', 20000, "-e libc -w holes -s 1G");
    ck_assert(full.status == 1 && strstr(full.err, "libc: out of memory") != NULL);
}

LOOP_TEST(another_segmentation_fault_is_not_blamed_on_the_stack, !UNDER_ASAN) {
    const pid_t child = sh_start("ulimit -c 0; exec memtest -s 64M -n 3 -m 1-12");
    wait_for_text(child, ".out", "A(3,2)");
    kill(child, SIGSEGV);
    const Run run = sh_finish(child);
    ck_assert_int_eq(run.signal, SIGSEGV);
    ck_assert_str_eq(run.err, "");
}
