/* The gnuplot scripts, on CSV that is clean, saved by a spreadsheet, or of the wrong kind. */
#include "tests/support/shell.h"

static const char *const cases[][3] = {
    {"arena", "results", "--placements"},
    {"steps", "results", "--placements"},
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

/* In PostScript, so that the words can be read. */
static const char *drawn(const char *script, const char *csv) {
    ck_assert_str_eq(sh_ok("gnuplot -c \"$ROOT/analysis/%s.gp\" %s out.eps", script, csv).err, "");
    return sh_ok("grep -E 'show$' out.eps | grep -v ^/ | sed 's/\\\\//g'").out;
}

/* The values that a script draws. */
static const char *data_of(const char *script, const char *csv) {
    return sh_ok("python3 -B \"$ROOT/analysis/data/prepare.py\" %s %s", script, csv).out;
}

#define HEADER                                                                                     \
    "engine,workload,n,m,block_size,memory_size,allocations,refused,total_seconds,ns_per_pair,"    \
    "timed_refused\n"
#define BUDDY_ROWS                                                                                 \
    "buddy,ackerman,2,3,128,524288,44,0,0.000031,12.125,0\n"                                       \
    "buddy,ackerman,3,4,128,524288,10307,0,0.25,1234.5,0\n"

static const char *const timed_graphs[] = {"time", "time-per-pair", "block-size", "engines"};

LOOP_TEST(a_run_with_refusals_is_marked_and_its_time_is_not_drawn, COUNT(timed_graphs)) {
    write_text("csv", HEADER BUDDY_ROWS "yours,ackerman,3,4,128,524288,10307,10250,0.0777,7.77,0\n"
                                        "knuth,ackerman,3,4,128,524288,10307,0,0.0777,7.77,5\n");
    const char *const words = drawn(timed_graphs[_i], "csv");
    assert_has(words, "refused 99% of the requests");
    assert_has(words, "refused requests in the timed passes");
    assert_has(words, "-b 128   -s 512K");
    assert_has(words, "A(3,4)");
    ck_assert_str_eq(sh("sed -i 's/0.0777,7.77/9,99/' csv && sed 's/9,99/1,1/' csv >other").err,
                     "");
    ck_assert_str_eq(data_of(timed_graphs[_i], "csv"), data_of(timed_graphs[_i], "other"));
}

TEST(the_time_graph_shows_the_allocators_own_time_beside_the_total) {
    write_text("csv", HEADER BUDDY_ROWS);
    assert_has(drawn("time", "csv"), "the allocator alone");
    assert_has(data_of("time", "csv"), "1\t10307.0\t0.25\n");
    assert_has(data_of("time", "csv"), "1\t10307.0\t0.01272399");
}

TEST(a_panel_says_why_an_engine_is_missing_and_a_name_stays_text) {
    sh_ok(
        "echo a 1 1 >'`touch ran`\"@x.rep' && memtest -t *.rep --fit -e buddy,libc -o \"it's\" && "
        "memtest -w fill --fit -o - >>\"it's\"");
    const char *const words = drawn("memory", "\"it's\"");
    assert_has(words, "has no arena");
    assert_has(words, "not run on this");
    assert_has(words, "touch ran");
    sh_ok("! test -e ran");
}

static const char *const saved[] = {
    "\xef\xbb\xbf" HEADER BUDDY_ROWS,
    "\"engine\",\"workload\",\"n\",\"m\",\"block_size\",\"memory_size\",\"allocations\",\"total_"
    "seconds\",\"ns_per_pair\"\r\n"
    "\"buddy\",\"ackerman\",2,3,128,\"524,288\",44,3.10E-05,12.125\r\n"
    "\"buddy\",\"ackerman\",3,4,128,\"524,288\",\"10,307\",0.25,\"1,234.500\"\r\n,,,,,,,,\r\n",
    "sep=;\nEngine;Workload;n;m;block_size;memory_size;allocations;total_seconds;ns_per_pair\n"
    "buddy;ackerman;2;3;128;524.288;44;0,000031;12,125\n"
    "buddy;ackerman;3;4;128;524\xc2\xa0"
    "288;10.307;0,25;1.234,5",
};

LOOP_TEST(a_csv_that_a_spreadsheet_saved_gives_the_same_picture, COUNT(saved)) {
    write_text("clean", HEADER BUDDY_ROWS);
    write_text("saved", saved[_i]);
    sh_ok("for csv in clean saved; do gnuplot -c \"$ROOT/analysis/time.gp\" $csv $csv.png; done; "
          "cmp clean.png saved.png");
}

static const char *const unreadable[][2] = {
    {"engine;workload;ns_per_pair\nbuddy;fill;12,125\n",
     "'12,125' in line 2, column ns_per_pair, is ambiguous"},
    {"engine;workload;ns_per_pair\nbuddy;fill;12,5\nbuddy;grow;12.5\n", "another decimal mark"},
    {"engine,workload,ns_per_pair\nbuddy,fill,1,234.5\n", "line 2 has 4 cells"},
    {"engine,workload,ns_per_pair\nbuddy,fill,###\n",
     "'###' in line 2, column ns_per_pair, is not a number"},
};

LOOP_TEST(a_csv_that_could_be_misread_is_refused_with_the_cause, COUNT(unreadable)) {
    write_text("csv", unreadable[_i][0]);
    assert_error(sh("gnuplot -c \"$ROOT/analysis/engines.gp\" csv out.png"), 1, unreadable[_i][1]);
}

TEST(the_steps_are_drawn_as_in_a_textbook_from_new_and_old_placements) {
    sh_ok("printf 'request A 100K\\nrequest B 240K\\nrequest C 2M\\nrelease A\\n' | "
          "memtest -s 1M -b 64K -t - -e buddy-eager --placements new && cut -d, -f1-7 new >old");
    const char *const words = drawn("steps", "new");
    assert_has(words, "(Request C 2M: refused)");
    assert_has(words, "(B 256K)");
    assert_has(words, "-b 64K   -s 1M");
    assert_has(data_of("steps", "new"), "2\t0.0\t0.09765625\t0.125\t1\t\"A 128K\"\n"
                                        "2\t0.125\t0.125\t0.25\t0\t\"128K\"\n");
    assert_has(drawn("steps", "old"), "so 512K is drawn");
    assert_has(drawn("arena", "old"), "1 refused");
}
