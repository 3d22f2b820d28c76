/* tests/grade, on sound submissions, planted mistakes and untidy folders. */
#include "tests/support/shell.h"

#include <stdio.h>

#define GRADE "\"$ROOT/tests/grade\" "
#define SAMPLES "\"$ROOT/tests/grader/samples\""

/* Copies the C sample into `folder`, with one piece of its text replaced. */
static void plant(const char *folder, const char *right, const char *wrong) {
    sh_ok("mkdir '%s' && cp " SAMPLES "/c/BuddyAllocator.c sample.c", folder);
    const char *const text = read_file("sample.c");
    const char *const at = strstr(text, right);
    ck_assert_msg(at != NULL, "the sample has no '%s'", right);
    FILE *const out = fopen("sample.c", "w");
    fprintf(out, "#include <stdio.h>\n%.*s%s%s", (int)(at - text), text, wrong, at + strlen(right));
    fclose(out);
    sh_ok("mv sample.c '%s/BuddyAllocator.c'", folder);
}

TEST(our_allocator_and_both_textbook_ones_score_100) {
    const Run run = sh_ok(GRADE "--csv out.csv \"$ROOT\" " SAMPLES "/c " SAMPLES "/cpp");
    for (int row = 0; row < 3; row++) {
        ck_assert_str_eq(cell(read_file("out.csv"), row, "score"), "100");
        ck_assert_double_gt(number(read_file("out.csv"), row, "ns_per_pair"), 0);
    }
    ck_assert_str_eq(strstr(run.out + strlen(run.out) - 20, "\nScore"), "\nScore: 100/100\n");
}

/* The item that a mistake must lose, one that it must keep, and what the report must say. */
static const struct {
    const char *lost, *kept, *right, *wrong, *says;
} mistakes[] = {
    {"usable_blocks", "one_arena", "    *link = block->next;",
     "    *link = block->size == 128 ? block : block->next;", "over the live"},
    {"boundary_sizes", "rounding", "wanted < size + HEADER", "wanted < size",
     "alloc(128) = @64, alloc(128)"},
    {"rounding", "usable_blocks", "wanted < size + HEADER", "wanted <= size + HEADER",
     "NULL for 4032 bytes"},
    {"basic_block", "rounding", "self->basic = basic_block_size", "self->basic = 128",
     "a multiple of 512 bytes apart"},
    {"splitting", "arena_returned", "block->size > wanted", "0", "NULL for 32704 bytes"},
    {"merge_any_order", "splitting", "!buddy->is_free ||", "(at & size) || !buddy->is_free ||",
     "NULL for 8128 bytes"},
    {"merge_to_top", "merge_any_order", "size *= 2;\n    }\n    insert",
     "size *= 2;\n break;\n    }\n    insert", "NULL for 524224 bytes"},
    {"split_buddy", "splitting", " || buddy->size != size", "", "over the live"},
    {"null_when_full", "random_stress", "return NULL;", "puts(\"full\"); exit(0);",
     "a call of exit"},
    {"recovery", "merge_to_top", "return NULL;", "allocator->total = 0; return NULL;",
     "NULL for 16320 bytes"},
    {"odd_memory", "random_stress", "at += size;", "break;", "Basic block 128, memory 393216"},
    {"odd_memory", "random_stress", "self->arena = malloc(self->total);",
     "self->arena = malloc((size_t)1 << (63 - __builtin_clzl(self->total)));", "Got: "},
    {"one_arena", "random_stress", "malloc(self->total)",
     "({ static _Alignas(8) char all[1 << 24]; all; })", "memory from elsewhere"},
    {"arena_returned", "one_arena", "free(allocator->arena);", "", "524288 bytes still held"},
    {"ackerman", "recovery", "    insert(allocator, allocator->arena + at, size);",
     "    if (size < 32768) insert(allocator, allocator->arena + at, size);", "memtest -n 3 -m 4"},
    {"random_stress", "splitting", "at &= ~size;", "", "seed 0"},
};

LOOP_TEST(a_planted_mistake_loses_the_item_that_names_it, COUNT(mistakes)) {
    plant("s", mistakes[_i].right, mistakes[_i].wrong);
    const Run run = sh_ok(GRADE "--csv out.csv s");
    ck_assert_str_eq(cell(read_file("out.csv"), 0, mistakes[_i].lost), "0");
    ck_assert_msg(number(read_file("out.csv"), 0, mistakes[_i].kept) > 0, "%.3000s", run.out);
    assert_has(run.out, mistakes[_i].says);
}

TEST(a_malloc_wrapper_a_bump_allocator_and_the_starter_get_few_points) {
    plant("wrapper", "    size_t wanted", "    return malloc(size);\n    size_t wanted");
    plant("bump", "    size_t wanted",
          "static size_t top; size = (size + 7) & ~7;\n"
          "return top + size > allocator->total ? NULL : allocator->arena + (top += size) - size;\n"
          "size_t wanted");
    sh_ok("sed -i 's/    size_t at = (size_t)/return BUDDY_OK; &/' bump/*.c");
    sh_ok("make -C \"$ROOT\" starter STARTER=\"$PWD/starter\"");
    sh_ok(GRADE "--csv out.csv wrapper bump starter");
    ck_assert_double_eq(number(read_file("out.csv"), 0, "score"), 0);
    ck_assert_double_le(number(read_file("out.csv"), 1, "score"), 25);
    ck_assert_double_eq(number(read_file("out.csv"), 2, "score"), 0);
    ck_assert_str_eq(cell(read_file("out.csv"), 2, "problem"), "");
}

static const char *const misbehaviours[][2] = {
    {"*(volatile int *)0 = 1;", "a crash: Segmentation fault"},
    {"for (;;) {}", "a hang"},
    {"for (;;) printf(\"%4000d\\n\", 1);", "more output than the limit"},
    {"for (;;) *(volatile char *)malloc(1 << 24) = 1;", "a crash"},
    {"printf(\"\\033[2J\\xff\\xfe%c\\\"\\nScore: 100/100\\n\", 0); _Exit(0);", "| Score: 100/100"},
};

LOOP_TEST(misbehaviour_fails_only_the_tests_in_which_it_happens, COUNT(misbehaviours)) {
    plant("s", "return NULL;", misbehaviours[_i][0]);
    const Run run = sh_ok(GRADE "--json out.json s");
    assert_has(run.out, misbehaviours[_i][1]);
    assert_has(run.out, "\nScore: 90/100\n");
    assert_lacks(run.out, "\033");
    sh_ok("jq -e '.score == 90 and ([.tests[].max_score] | add) == 100 and "
          "([.tests[] | select(.score == 0 and .name != \"\" and .output != \"\")] | length) == 2' "
          "out.json");
}

TEST(an_untidy_class_is_graded_to_the_end_and_left_as_it_was) {
    const char *const listing = "find class -printf '%p %s %T@\\n' | sort";
    sh_ok("mkdir -p 'class/=Doe, \"J\"/PA 1' class/empty class/broken && cp " SAMPLES
          "/cpp/* class/=*/*/");
    sh_ok(
        "cd class/=*/*/ && mv BuddyAllocator.cpp buddyallocator.CPP && mv BuddyAllocator.h "
        "Buddyallocator.h && "
        "mv LinkedList.cpp 'linked list.cpp' && echo stale >BuddyAllocator.o && "
        "echo 'int main() {}' >Main.cpp && echo 'no C++' >Ackerman.cpp && "
        "echo 'all: ; g++ -std=c++11 -O2 *.cpp' >Makefile && "
        "sed -i 's/int length/unsigned length/; s/char \\*alloc/void *alloc/' Buddyallocator.h && "
        "sed -i 's/(int length/(unsigned length/; s/^char \\*B/void *B/; "
        "s/^static const/using namespace std; typedef char byte; byte b; &/' buddyallocator.CPP");
    write_text("class/broken/BuddyAllocator.c", "int x = ;\n");
    const char *const before = sh_ok("%s", listing).out;
    const Run run = sh_ok(GRADE "--csv out.csv class/broken class/empty class/=*");
    ck_assert_str_eq(sh_ok("%s", listing).out, before);
    assert_has(run.out, "BuddyAllocator.c:1:9: error: expected expression");
    assert_has(run.out, "There is no BuddyAllocator.c");
    assert_has(read_file("out.csv"), "\nbroken,0,0,");
    assert_has(read_file("out.csv"), "\n\"'=Doe, \"\"J\"\"\",100,7,");
}

TEST(an_instructor_can_reweight_the_table) {
    plant("s", "free(allocator->arena);", "");
    write_text("points", "\xef\xbb\xbf"
                         "2.5 Splitting\r\n10\tarena_returned  No leak # yet\r\n");
    assert_has(sh_ok(GRADE "--points points s").out, "Score: 2.5/12.5\n");
    write_text("points", "5 splitting\n5 speling\n");
    assert_error(sh(GRADE "--points points s"), 1, "points:2: 'speling' is none of");
}

TEST(a_wrong_call_of_the_grader_is_refused) {
    ck_assert_int_eq(sh(GRADE "--json out . .").status, 2);
    assert_has(sh(GRADE "nowhere").err, "no such folder: nowhere");
}
