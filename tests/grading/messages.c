/* What make run says of an allocator that is wrong. */
#include "tests/grading/planting.h"

#include <stdio.h>

#define RUN MAKE "run SUBMISSION=\"$PWD/my work\" "
#define FULL "-w lifetimes -s 96K"

enum { TWO_SCREENS = 48 };

/* A slip that is no Mistake of the rubric's tests has its edit here. */
static const struct {
    const char *mistake, *options, *says;
    bool fails;
    Language language;
    Edit edit;
} cases[] = {
    {"twice", "-n 1 -m 3 --max-request 512", "alloc probably left a block on its free list", true},
    {"no-header", "-n 2", "No room is left for the header", true},
    {"rounds-up", "-n 1 -m 1", "Check how alloc rounds a request up"},
    {"no-split", "-n 1 -m 1", "It does not split"},
    {"one-side", FULL,
     "never looks at the buddy of the 128 bytes at offset 128, which lies at offset 0"},
    {"one-merge", "-n 1 -m 1", "After each merge it must try again", false, IN_CPP},
    {"split-buddy", "-n 1 -m 1 --max-request 512", "one that is split does not count", true,
     IN_CPP},
    {"split-beside-free", "-w churn", "one that is split does not count", true},
    {"exits", FULL, "a call of exit; return NULL instead", true},
    {"gives-up", FULL, "refused a request that it had room for"},
    {"short-arena", FULL, "If you round the memory size up, take that much too", true},
    {"static-arena", "-n 1 -m 1", "in buddy_destroy", true},
    {"two-arenas", "-n 1 -m 1", "still held an arena", false, IN_CPP},
    {"loses-large", "-n 1 -m 1", "It loses memory"},
    {"wrong-half", "-w churn -s 96K --scale 256K", "starts at the lower of the two", true},
    {"plus",
     "-n 1 -m 1",
     "A buddy's offset is the block's offset XOR its size",
     false,
     IN_CPP,
     {"at(offset ^ size)->is_free", "at(offset + size)->is_free"}},
    {"last-split",
     "-n 1 -m 1",
     "A request took a block of twice its size",
     false,
     IN_C,
     {"while (block->size > wanted)", "while (found > 2 * wanted && block->size > wanted)"}},
    {"brackets",
     "-n 1 -m 1",
     "The constructor took 1 byte, at BuddyAllocator.cpp:16",
     true,
     IN_CPP,
     {"new char[total]", "new char(total)"}},
    {"unit",
     "-n 1 -m 1",
     "24 times as far as the middle of the arena",
     true,
     IN_C,
     {"(char *)block + block->size", "block + block->size"}},
    {"scaled",
     "-n 1 -m 1",
     "lies 576 bytes into its block",
     false,
     IN_CPP,
     {"sizeof(BlockHeader);",
      "sizeof(BlockHeader);\n#define header_size (header_size * header_size)"}},
    {"header",
     "-n 2 -m 2",
     "returns the header's own address",
     false,
     IN_C,
     {"HEADER = 64", "HEADER = 0"}},
    {"stray",
     "-n 1 -m 3 -s 96K",
     "because your constructor took that many",
     true,
     IN_CPP,
     {"release(offset, size);\n    return 0;",
      "if (size < total) arena[(offset ^ size) + 40] = 0;\nrelease(offset, size);\n    return 0;"}},
    {"no-top",
     "-n 1 -m 1",
     ": warning: buddy_free reads past the arena",
     false,
     IN_C,
     {"(at ^ size) + size <= allocator->total", "size <= allocator->total"}},
    {"delete",
     "-n 1 -m 1",
     ": warning: BuddyAllocator::~BuddyAllocator() uses delete on memory from new[]",
     false,
     IN_CPP,
     {"delete[]", "delete"}},
    {"late",
     "-n 1 -m 1 --max-request 128",
     "has 50 requests",
     true,
     IN_C,
     {"size_t wanted", "static int calls; if (++calls == 50) abort(); size_t wanted"}},
};

LOOP_TEST(a_planted_mistake_is_named_within_two_screens, COUNT(cases)) {
    Edit edit = cases[_i].edit;
    for (const Mistake *each = mistakes; edit.right == NULL; each++) {
        edit = strcmp(each->name, cases[_i].mistake) == 0 ? each->edits[cases[_i].language] : edit;
    }
    plant("my work", cases[_i].language, edit);
    const Run run = sh(RUN "ARGS='-e yours --repeat 1 %s'", cases[_i].options);
    assert_has(unwrapped(run.err), cases[_i].says);
    ck_assert_int_le(line_count(run.err), TWO_SCREENS);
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

LOOP_TEST(the_shortest_run_names_the_line_and_the_printed_command_replays_it, 2) {
    const int line = plant(
        "my work", IN_C,
        (Edit){"size_t wanted",
               "if (size == 777) memset(allocator->arena + 70, 0, size / 700); size_t wanted"});
    sh_ok("sed -i '1s/.*/#include <string.h>/' */*.c && (seq 500 | sed 's/.*/a & 40/'; echo a 0 "
          "777) >\"it's.rep\"");
    const Run run = sh("export PATH=\"$PWD:$PATH\"; %s" RUN "ARGS='-t \"'\"$PWD/it's.rep\"'\"'",
                       _i == 0 ? "" : "ln -s \"$(command -v clang)\" gcc; ");
    assert_has(run.err, "    step 1: request A 40 gets offset 64\n"
                        "    step 2: request B 777 gets offset 1088\n"
                        "      FAILS: a live block changed: byte 6 of A\n");
    assert_has(
        run.err,
        text_of("In step 2, BuddyAllocator.c:%d, in buddy_alloc, writes into a live block", line));
    write_text("log", run.err);
    const Run steps = sh("grep '^  make run' log >again && cd \"$ROOT\" && sh \"$OLDPWD/again\"");
    assert_has(steps.out, "step 2: request B 777 gets");
    assert_has(steps.err, "byte 6 of A");
    ck_assert_str_eq(sh("ls 'my work'").out, "BuddyAllocator.c\n");
}

TEST(a_failure_that_does_not_repeat_is_called_that) {
    plant("my work", IN_C,
          (Edit){"size_t wanted", "if (unlink(getenv(\"ONCE\")) == 0) abort(); size_t wanted"});
    assert_has(sh("touch once; ONCE=$PWD/once " RUN "ARGS='-n 1 -m 1'").err, "did not repeat");
}

LOOP_TEST(make_debug_stops_in_the_students_code_at_the_request_that_fails, LANGUAGES) {
    static const Edit edits[] = {
        {"size_t wanted", "if (size == 777) abort(); size_t wanted"},
        {"int size = basic;", "if (length == 777) abort(); int size = basic;"}};
    sh_ok(MAKE "starter STARTER=\"$PWD/my work\" STARTER_LANGUAGE=%s", suffixes[_i]);
    plant("my work", _i, edits[_i]);
    write_text("my work/t.rep", "a 1 8\na 2 777\n");
    const Run run = sh("cd 'my work' && echo bt | make -s debug ARGS='-t t.rep'");
    assert_has(run.out, _i == IN_C ? "#0  buddy_alloc (" : "#0  BuddyAllocator::alloc (");
    assert_has(run.out, "=777)");
}

TEST(a_fault_that_needs_the_optimiser_is_called_that) {
    plant("my work", IN_C,
          (Edit){"size_t wanted", "\n#ifdef __OPTIMIZE__\nabort();\n#endif\nsize_t wanted"});
    assert_has(sh(RUN "ARGS='-n 1 -m 1'").err, "it fails only when optimised");
    assert_lacks(sh("sed -i s/__OPTIMIZE__/__STDC__/ */*.c && " RUN "ARGS='-n 1 -m 1'").err,
                 "only when optimised");
}
