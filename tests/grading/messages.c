/* What make run says of an allocator that is wrong. */
#include "tests/grading/planting.h"

#include <stdio.h>

#define RUN MAKE "run SUBMISSION=\"$PWD/my work\" "
#define FULL "-w lifetimes -s 96K"

static const struct {
    const char *mistake, *options, *says;
    bool fails;
    Language language;
} cases[] = {
    {"twice", "-n 1 -m 3 --max-request 512",
     "(alloc of 12 bytes, id 2) at offset 192 is still live", true},
    {"no-header", "-n 2", "At BuddyAllocator.c:", true},
    {"rounds-up", "-n 1 -m 1", "Check how alloc rounds a request up"},
    {"no-split", "-n 1 -m 1", "yours does not split"},
    {"one-side", FULL, "yours loses memory"},
    {"one-merge", "-n 1 -m 1", "yours loses memory"},
    {"split-buddy", "-n 1 -m 1 --max-request 512", "overlapping blocks", true, IN_CPP},
    {"split-beside-free", "-w churn", "overlapping blocks", true},
    {"exits", FULL, "a call of exit; return NULL instead", true},
    {"gives-up", FULL, "yours loses memory"},
    {"short-arena", FULL, "of an arena of 98304 bytes", true},
    {"static-arena", "-n 1 -m 1", "in buddy_destroy", true},
    {"two-arenas", "-n 1 -m 1", "still held an arena", false, IN_CPP},
    {"leaks", "-n 1 -m 1", "still held an arena"},
    {"loses-large", "-n 1 -m 1", "yours loses memory"},
    {"wrong-half", "-w churn -s 96K --scale 256K", "overlapping blocks", true},
};

LOOP_TEST(a_planted_mistake_gets_a_message_that_points_at_it, COUNT(cases)) {
    const Mistake *mistake = mistakes;
    while (strcmp(mistake->name, cases[_i].mistake) != 0) {
        mistake++;
    }
    plant("my work", cases[_i].language, mistake->edits[cases[_i].language]);
    const Run run = sh(RUN "ARGS='-e yours --repeat 1 %s'", cases[_i].options);
    assert_has(run.err, cases[_i].says);
    ck_assert_int_eq(strstr(run.err, "] Error 1\n") != NULL, cases[_i].fails);
}

static const struct {
    const char *code, *says;
} faults[] = {
    {"*(volatile int *)0 = 1;", "a crash"}, {"exit(0);", "exit"}, {"for (;;) {}", "hang"}};

LOOP_TEST(a_fault_names_its_request_and_line_and_keeps_the_finished_rows, COUNT(faults)) {
    char code[128];
    snprintf(code, sizeof code, "if (size == 777) { %s } size_t wanted", faults[_i].code);
    const int line = plant("my work", IN_C, (Edit){"size_t wanted", code});
    write_text("a.rep", "a 1 8\n");
    write_text("b.rep", "a 1 8\nf 1\na 5 777\na 6 8\n");
    const Run run = sh(RUN "ARGS=\"-t '$PWD/a.rep' -t '$PWD/b.rep' -o '$PWD/out.csv'\"");
    assert_has(run.err, "at request 3 (alloc of 777 bytes, id 5)");
    assert_has(run.err, faults[_i].says);
    assert_has(run.err, text_of("At BuddyAllocator.c:%d, in buddy_alloc", line));
    assert_has(run.err, "] Error 1\n");
    ck_assert_int_eq(line_count(read_file("out.csv")), 3);
}

TEST(a_changed_block_names_both_requests_and_the_printed_command_shows_the_steps) {
    plant("my work", IN_C,
          (Edit){"size_t wanted", "if (size == 777) allocator->arena[70]++; size_t wanted"});
    write_text("it's.rep", "a 1 40\na 2 777\na 3 8\nf 1\n");
    const Run run = sh(RUN "ARGS='-t \"'\"$PWD/it's.rep\"'\"'");
    assert_has(run.err, "request 1 (alloc of 40 bytes, id 1) at offset 64");
    assert_has(run.err, "request 2 (alloc of 777 bytes, id 2)");
    write_text("log", run.err);
    const Run steps = sh("grep '^  make run' log >again && cd \"$ROOT\" && sh \"$OLDPWD/again\"");
    assert_has(steps.out, "step 3: a 3 8");
    assert_has(steps.err, "request 2 (alloc of 777 bytes, id 2)");
}

TEST(a_fault_that_needs_the_optimiser_is_called_that) {
    plant("my work", IN_C,
          (Edit){"size_t wanted", "\n#ifdef __OPTIMIZE__\nabort();\n#endif\nsize_t wanted"});
    assert_has(sh(RUN "ARGS='-n 1 -m 1'").err, "it fails only when optimised");
    assert_lacks(sh("sed -i s/__OPTIMIZE__/__STDC__/ */*.c && " RUN "ARGS='-n 1 -m 1'").err,
                 "only when optimised");
}
