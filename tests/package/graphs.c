/* The gnuplot scripts, given the wrong kind of CSV. */
#include "tests/support/shell.h"

static const char *const cases[][3] = {
    {"arena", "results", "--placements"},
    {"time", "placements", "Ackerman"},
    {"time-per-pair", "results", "Ackerman"},
    {"engines", "placements", "memtest -o"},
    {"block-size", "libc", "-b"},
    {"efficiency", "libc", "-s"},
    {"memory", "results", "--fit"},
    {"engines", "table", "memtest -o"},
    {"time", "empty", "Ackerman"},
};

LOOP_TEST(a_graph_says_what_it_needs, COUNT(cases)) {
    sh_ok("memtest -w fill -o results --placements placements >table && : >empty && "
          "memtest -w fill -e libc -o libc");
    const Run run =
        sh("gnuplot -c \"$ROOT/analysis/%s.gp\" %s out.png", cases[_i][0], cases[_i][1]);
    ck_assert_int_eq(run.status, 1);
    assert_has(run.err, "will not do: this graph needs");
    assert_has(run.err, cases[_i][2]);
    sh_ok("! test -e out.png");
}
