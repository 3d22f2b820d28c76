/* make run, make graphs and make starter, on sound allocators and on the skeleton. */
#include "tests/grading/planting.h"

#define RUN MAKE "run SUBMISSION=\"$PWD/my work\" "

LOOP_TEST(a_submission_runs_beside_buddy_and_its_folder_stays_as_it_was, LANGUAGES) {
    copy_sample("my work", _i);
    const char *const before = sh_ok("ls -lAR --full-time 'my work'").out;
    const Run run = sh_ok(RUN "ARGS='-n 3 -m 4-5 --repeat 1 -o -'");
    const char *const csv = run.out;
    assert_lacks(run.err, "warning");
    ck_assert_int_eq(line_count(csv), 5);
    for (int row = 0; row < 4; row++) {
        ck_assert_str_eq(cell(csv, row, "engine"), row % 2 == 0 ? "yours" : "buddy");
        ck_assert_str_eq(cell(csv, row, "result"), row < 2 ? "125" : "253");
        ck_assert_str_eq(cell(csv, row, "refused"), "0");
    }
    ck_assert_str_eq(cell(csv, 0, "peak_reserved_bytes"), "");
    ck_assert_str_eq(cell(csv, 0, "peak_requested_bytes"), cell(csv, 1, "peak_requested_bytes"));
    ck_assert_str_eq(sh_ok("ls -lAR --full-time 'my work'").out, before);
    assert_lacks(sh_ok(MAKE "run ARGS='-n 1 -m 1'").out, "yours");
}

TEST(a_header_of_64_bytes_does_not_make_the_deepest_default_run_refuse) {
    copy_sample("my work", IN_C);
    ck_assert_str_eq(cell(sh_ok(RUN "ARGS='-n 3 -m 8 --repeat 1 -o -'").out, 0, "refused"), "0");
}

TEST(every_workload_runs_and_an_engine_in_args_replaces_the_default) {
    copy_sample("my work", IN_C);
    const char *const csv = sh_ok(RUN "ARGS='-e yours -w all -n 2 -m 2 --latency -o -'").out;
    ck_assert_int_eq(line_count(csv), 7);
    for (int row = 0; row < 6; row++) {
        ck_assert_str_eq(cell(csv, row, "engine"), "yours");
        ck_assert_double_gt(number(csv, row, "alloc_max_ns"), 0);
    }
}

TEST(a_trace_is_fitted_placed_and_shown) {
    copy_sample("my work", IN_C);
    write_text("t.rep", "a 1 100\na 2 1000\nr 1 300\nf 2\n");
    const Run run = sh_ok(RUN "ARGS=\"-e yours -t '$PWD/t.rep' --fit --steps --placements '$PWD/p' "
                              "-o '$PWD/r'\"");
    ck_assert_double_eq(number(read_file("r"), 0, "memory_size"), 2048 + 256 + 512);
    ck_assert_str_eq(cell(read_file("p"), 1, "size"), "1000");
    ck_assert_str_eq(cell(read_file("p"), 1, "reserved_bytes"), "");
    assert_has(run.out, "step 4: f 2");
    assert_has(run.out, "map   | 64 | #2 1000 |");
}

TEST(what_it_prints_goes_to_standard_error) {
    plant("my work", IN_C,
          (Edit){"size_t wanted", "puts(\"by stdio\"); if (size == 7) write(1, \"raw\\n\", 4); "
                                  "size_t wanted"});
    const Run run = sh_ok("echo 'a 1 7' | " RUN "ARGS='-e yours -t - --repeat 1 -o -' 2>log");
    ck_assert_int_eq(line_count(run.out), 2);
    sh_ok("grep -qx 'by stdio' log && grep -qx raw log && test $(grep -c 'by stdio' log) -lt 200");
}

TEST(the_older_edition_runs_too) {
    sh_ok("mkdir 'my work'");
    write_text("my work/my_allocator.h", "typedef void *Addr;\n"
                                         "unsigned init_allocator(unsigned, unsigned);\n"
                                         "int release_allocator(void);\n"
                                         "Addr my_malloc(unsigned);\nint my_free(Addr);\n");
    write_text("my work/my_allocator.c",
               "#include \"my_allocator.h\"\n#include <stdlib.h>\nstatic char *arena, *top;\n"
               "unsigned init_allocator(unsigned b, unsigned s) { top = arena = malloc(s); "
               "return s; }\nint release_allocator(void) { free(arena); return 0; }\n"
               "Addr my_malloc(unsigned n) { return (top += n) - n; }\n"
               "int my_free(Addr a) { top = a; return 0; }\n");
    ck_assert_str_eq(cell(sh_ok(RUN "ARGS='-n 2 -m 3 -o -'").out, 0, "result"), "9");
}

TEST(without_a_submission_yours_says_how_to_get_one) {
    assert_error(sh("memtest -e yours"), 2, "make run SUBMISSION=");
    assert_has(sh(RUN).err, "no such folder");
}

LOOP_TEST(the_skeleton_is_told_what_to_write_and_the_sample_in_its_place_scores_100, LANGUAGES) {
    sh_ok(MAKE "starter STARTER=\"$PWD/my work\" STARTER_LANGUAGE=%s", suffixes[_i]);
    const Run run = sh_ok("cd 'my work' && make -s run ARGS='-n 2 -m 2 -o out.csv'");
    ck_assert_str_eq(cell(read_file("my work/out.csv"), 0, "refused"), "27");
    assert_has(run.err, "First write the function that creates it (TODO 1)");
    copy_sample("my work", _i);
    sh_ok(MAKE "starter STARTER=\"$PWD/my work\" STARTER_LANGUAGE=%s", suffixes[_i]);
    assert_has(sh(MAKE "starter STARTER=\"$PWD/my work\" STARTER_LANGUAGE=%s", suffixes[!_i]).err,
               "holds your work");
    assert_has(sh_ok("cd 'my work' && make -s grade").out, "Score: 100/100");
}

LOOP_TEST(a_starter_builds_its_own_program_with_the_project_gone, LANGUAGES) {
    sh_ok(MAKE "starter STARTER=\"$PWD/my work\" STARTER_LANGUAGE=%s", suffixes[!_i]);
    sh_ok(MAKE "starter STARTER=\"$PWD/my work\" STARTER_LANGUAGE=%s", suffixes[_i]);
    sh_ok("sed -i 's/PROJECT := .*/PROJECT := gone/' 'my work/makefile'");
    const char *const run =
        "cd 'my work' && make -s && echo 2 3 9 9 3 3 0 1 1 | ./memtest | grep -v ^alloc";
    assert_has(sh_ok("%s", run).out, "A(2,3) = 9, with 44 requests, 44 refused");
    sh_ok("rm 'my work/memtest'");
    copy_sample("my work", _i);
    const Run solved = sh_ok("%s", run);
    assert_has(solved.out, "A(3,3) = 61, with 2432 requests");
    assert_lacks(solved.out, "A(1,1)");
    assert_has(sh("cd 'my work' && make run").err, "needs memtest, which is no longer at gone");
}

TEST(a_starter_of_version_1_still_runs_and_the_old_paths_lead_to_the_grader) {
    sh_ok("cp -r \"$ROOT/tests/grader/samples/c\" 'my work'");
    write_text(
        "old.mk",
        "\n# make run       runs your allocator beside ours; ARGS='--steps' passes options to "
        "memtest\n"
        "# make graphs    draws the graphs for your report\n# make grade     prints your score\n\n"
        ".PHONY: run graphs grade\nunexport ARGS\n\nrun graphs grade:\n"
        "\t@CALLER=\"$$PWD\" $(MAKE) -s -C \"$$PROJECT\" $@ SUBMISSION=\"$$PWD\"\n");
    sh_ok("printf '#\\nexport PROJECT := %%s\\n' \"$ROOT\" | cat - old.mk >'my work/makefile'");
    sh_ok("cd 'my work' && make -s run ARGS='-n 2 -m 3 -o out.csv'");
    ck_assert_str_eq(cell(read_file("my work/out.csv"), 0, "engine"), "yours");
    assert_has(sh_ok("cd 'my work' && make -s grade").out, "Score: 100/100");
    sh_ok(MAKE "starter STARTER=\"$PWD/my work\" && cd 'my work' && make && test -x memtest");
}
