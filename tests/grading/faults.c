/* What a report says of a crash, an exit or a hang. */
#include "tests/grading/planting.h"

/* Each takes the place of the sample's refusal, which two items reach. */
static const struct {
    const char *name, *code, *says;
    Language from; /* the first language that has it */
} faults[] = {
    {"crash", "*(volatile int *)0 = 1;", "a crash: Segmentation fault"},
    {"spin", "for (;;) {}", "a hang: the call does not return"},
    {"sleep", "pause();", "a hang"},
    {"flood", "for (;;) printf(\"%4000d\\n\", 1);", "a hang"},
    {"assert", "assert(!\"room\");", "a failed assert"},
    {"forgery", "printf(\"\\033[2J\\xff%c\\nScore: 100/100\\n\", 0); _Exit(0);",
     "| Score: 100/100"},
    {"throw", "throw std::runtime_error(\"no room\");", "an uncaught exception", IN_CPP},
};

LOOP_TEST(a_fault_names_its_line_and_fails_only_the_tests_in_which_it_happens, LANGUAGES) {
    int line = 0;
    for (int index = 0; index < COUNT(faults) && (int)faults[index].from <= _i; index++) {
        line = plant(text_of("class/%s", faults[index].name), _i,
                     (Edit){refusals[_i], faults[index].code});
    }
    sh_ok(GRADE "--timeout 0.3 --class class --feedback feedback");
    for (int index = 0; index < COUNT(faults) && (int)faults[index].from <= _i; index++) {
        const char *const report = read_file(text_of("feedback/%s.txt", faults[index].name));
        assert_has(report, faults[index].says);
        assert_has(report,
                   text_of("At BuddyAllocator.%s:%d, in %s", suffixes[_i], line, alloc_names[_i]));
        assert_has(report, "\nScore: 90/100\n");
        assert_lacks(report, "\033");
    }
}

LOOP_TEST(many_failures_at_one_line_are_told_once_at_the_top, LANGUAGES) {
    static const Edit endless[] = {
        {"size_t wanted", "buddy_alloc(allocator, size); size_t wanted"},
        {"std::cout << \"alloc \" << length << std::endl;", "alloc(length);"},
    };
    const int line = plant("s", _i, endless[_i]);
    const char *const report = sh_ok(GRADE "s").out;
    const char *const first_item = strstr(report, "\nFAIL");
    assert_has(report, "Cause 1. 16 items fail for this reason");
    assert_has(report, "recursion");
    assert_has(report, text_of("BuddyAllocator.%s:%d, in", suffixes[_i], line));
    assert_lacks(first_item, "BuddyAllocator.");
}

TEST(a_slow_call_is_no_hang_once_the_timeout_allows_for_it) {
    plant("s", IN_C, (Edit){"free(allocator->arena);", "usleep(900000); free(allocator->arena);"});
    write_text("points", "1 arena_returned\n");
    assert_has(sh_ok(GRADE "--points points --timeout 0.1 s").out, "a hang");
    assert_has(sh_ok(GRADE "--points points --timeout 30 s").out, "Score: 1/1");
}

TEST(a_submission_that_sleeps_gets_what_it_scored_by_the_deadline) {
    plant("s", IN_C, (Edit){"size_t wanted", "if (size != 1024) sleep(1); size_t wanted"});
    write_text("points", "1 arena_returned\n2 usable_blocks\n4 ackerman\n8 recovery\n");
    const Run run = sh_ok(GRADE "--deadline 6 --points points --json out s");
    assert_has(run.out, "3 items did not finish");
    sh_ok("jq -e '.score == 1' out");
}

TEST(an_interrupted_grader_leaves_nothing_behind) {
    plant(
        "s", IN_C,
        (Edit){"size_t wanted", "fclose(fopen(getenv(\"SIGN\"), \"w\")); pause(); size_t wanted"});
    const Run run = sh("mkdir tmp; SIGN=$PWD/stuck TMPDIR=$PWD/tmp " GRADE "--timeout 100 s & "
                       "until [ -e stuck ]; do sleep 0.1; done; kill $!; wait $!");
    ck_assert_int_eq(run.status, 130);
    ck_assert_str_eq(run.err, "");
    ck_assert_str_eq(sh("ls tmp; grep -ls \"$PWD/tmp\" /proc/[0-9]*/maps").out, "");
}
