/* The rules for what may include what. */
#include "tests/support/shell.h"

static const char *const wrong_includes[][2] = {
    {"harness/base/output.c", "harness/measure/job.h"},
    {"harness/measure/job.c", "Ackerman.h"},
    {"harness/report/table.c", "harness/cli/options.h"},
    {"harness/record/transcript.c", "harness/measure/job.h"},
    {"harness/report/table.c", "harness/report/../cli/options.h"},
    {"exact/ExactAllocator.c", "BuddyAllocator.h"},
    {"workloads/workload.h", "engines/engine.h"},
    {"harness/measure/pass.c", "grader/native/host/guard.h"},
    {"bench/main.c", "harness/report/csv.h"},
};

TEST(a_clone_for_windows_gets_no_carriage_returns) {
    sh_ok(
        "mkdir p && cp -r \"$ROOT/.gitattributes\" \"$ROOT/makefile\" \"$ROOT/scripts\" p && cd p "
        "&& "
        "git init -q && git add . && git -c core.autocrlf=true checkout-index -a --prefix=../w/ && "
        "diff -r -x .git . ../w");
}

LOOP_TEST(an_include_from_the_wrong_room_is_refused, COUNT(wrong_includes)) {
    sh_ok("to=$PWD && cd \"$ROOT\" && cp -r *.[ch] bench engines grader exact harness preload "
          "workloads "
          "\"$to\"");
    sh_ok("\"$ROOT/scripts/rooms\"");
    sh_ok("echo '#include \"%s\"' >>%s", wrong_includes[_i][1], wrong_includes[_i][0]);
    assert_error(sh("\"$ROOT/scripts/rooms\""), 1, wrong_includes[_i][0]);
}
