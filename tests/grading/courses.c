/* Other editions of the assignment, and the services that run a grader. */
#include "tests/grading/planting.h"

#include <stdio.h>

/* Writes the C sample as `folder`/`name`.c and .h, behind functions of other names. */
static void write_edition(const char *folder, const char *name, const char *declarations,
                          const char *definitions) {
    sh_ok("mkdir -p %s && cd %s && (echo '#include \"%s.h\"' && "
          "cat \"$ROOT/grader/starter/c/BuddyAllocator.h\" " SAMPLES "/c/*.c | "
          "sed '/#include \"Buddy/d') >%s.c",
          folder, folder, name, name);
    write_text(text_of("%s/%s.h", folder, name), declarations);
    FILE *const source = fopen(text_of("%s/%s.c", folder, name), "a");
    REQUIRE(source != NULL && fputs(definitions, source) >= 0 && fclose(source) == 0);
}

static void write_older_edition(const char *folder) {
    write_edition(folder, "my_allocator",
                  "typedef void *Addr;\n"
                  "unsigned int init_allocator(unsigned int, unsigned int);\n"
                  "int release_allocator();\nAddr my_malloc(unsigned int);\nint my_free(Addr);\n",
                  "static BuddyAllocator *one;\n"
                  "unsigned int init_allocator(unsigned int basic, unsigned int length) {\n"
                  "    one = buddy_create(basic, length); return length; }\n"
                  "int release_allocator() { buddy_destroy(one); return 0; }\n"
                  "Addr my_malloc(unsigned int length) { return buddy_alloc(one, length); }\n"
                  "int my_free(Addr block) { return buddy_free(one, block); }\n");
}

TEST(the_older_edition_is_recognised_in_c_in_cpp_and_as_c_built_by_gxx) {
    write_older_edition("c");
    sh_ok("cp -r c gxx && sed -i 's/= address;/= static_cast<Block *>(address);/; "
          "s/= calloc/= (BuddyAllocator *)calloc/; s/= malloc/= (char *)malloc/' gxx/*.c && "
          "cp -r gxx bare && cp -r gxx cpp && mv cpp/my_allocator.c cpp/my_allocator.cpp");
    write_text("gxx/makefile", "my_allocator.o: my_allocator.c\n\tg++ -c -g my_allocator.c\n");
    sh_ok(GRADE "--min-score 100 c gxx bare cpp");
}

static void write_other_course(const char *folder) {
    write_edition(folder, "pool",
                  "#include <stddef.h>\nvoid *pool_new(size_t bytes, size_t smallest);\n"
                  "void pool_delete(void *pool);\nvoid *pool_get(void *pool, size_t bytes);\n"
                  "void pool_put(void *pool, void *block);\n",
                  "void *pool_new(size_t bytes, size_t min) { return buddy_create(min, bytes); }\n"
                  "void pool_delete(void *pool) { buddy_destroy(pool); }\n"
                  "void *pool_get(void *pool, size_t bytes) { return buddy_alloc(pool, bytes); }\n"
                  "void pool_put(void *pool, void *block) { buddy_free(pool, block); }\n");
    sh_ok("awk '/^```$/ { file = \"\" } file { print >file } /^```c$/ { file = n++ ? \"adapter.c\" "
          ": \"tests.c\" }' \"$ROOT/docs/grading.md\"");
}

TEST(the_manuals_adapter_grades_another_course) {
    write_other_course("s");
    assert_has(sh_ok(GRADE "--adapter adapter.c s").out, "Score: 100/100");
    assert_has(sh(GRADE "--adapter nothing.c s").err, "--adapter: no such C or C++ file");
}

static const char *const fixed_sizes[][3] = {
    {"4096", "1 << 20",
     "odd_memory, one_arena, arena_returned. The score is scaled from 88 points to 100."},
    {"32", "16384", "basic_block"},
    {"4096", "0", "pass 6/6 odd_memory"},
    {"128", "3 << 20", "null_when_full, recovery"},
};

LOOP_TEST(items_adapt_to_the_sizes_that_a_course_fixes, COUNT(fixed_sizes)) {
    const char *const *const sizes = fixed_sizes[_i];
    write_other_course("s");
    sh_ok("sed -i 's/pool_new(memory_size, basic_block_size)/pool_new((%s) ? %s : memory_size, "
          "%s)/' adapter.c && "
          "printf '#define SUBJECT_BLOCK_SIZE %s\\n#define SUBJECT_MEMORY_SIZE %s' >>adapter.c",
          sizes[1], sizes[1], sizes[0], sizes[0], sizes[1]);
    const char *const report = unwrapped(sh_ok(GRADE "--adapter adapter.c s").out);
    assert_has(report, "Score: 100/100");
    assert_has(report, sizes[2]);
    sh_ok("sed -i 's/ || buddy->size != size//' s/pool.c && " GRADE
          "--adapter adapter.c --csv out s");
    ck_assert_str_eq(cell(read_file("out"), 0, "split_buddy"), "0");
}

LOOP_TEST(another_interface_gets_a_sentence_that_names_what_is_missing, LANGUAGES) {
    copy_sample("s", _i);
    const Run run = sh_ok("sed -i 's/\\b\\(buddy_\\|\\)alloc(/get(/' s/* && " GRADE "s");
    assert_has(run.out, _i == IN_C ? "never defined: buddy_alloc."
                                   : "a public BuddyAllocator::alloc(int length).");
    assert_lacks(run.out, "adapter");
}

static const char more_tests[] =
    "START_TEST(crashes) { void *a = subject_create(128, 4096); subject_alloc(a, 777); } END_TEST\n"
    "START_TEST(passes) { subject_destroy(subject_create(128, 4096)); } END_TEST\n"
    "#undef teacher_suite\n"
    "Suite *teacher_suite(void) {\n"
    "    Suite *suite = first_suite(); TCase *tests = tcase_create(\"Two More\");\n"
    "    tcase_add_test(tests, crashes); tcase_add_test(tests, passes);\n"
    "    suite_add_tcase(suite, tests); return suite;\n"
    "}\n";

TEST(a_teachers_check_tests_are_items) {
    write_other_course("unused");
    write_text("more.c", more_tests);
    sh_ok("echo '#define teacher_suite first_suite' | cat - tests.c more.c >all.c");
    write_text("points", "1 splitting\n2 reuse\n4 two_more\n8 passes\n");
    plant("good", IN_CPP, (Edit){"#include", "#include"});
    const int line =
        plant("bad", IN_C, (Edit){"size_t wanted", "if (size == 777) abort(); size_t wanted"});
    sh_ok("sed -i 's/    size_t at = (size_t)/return BUDDY_OK; &/' bad/*.c");
    const Run run = sh_ok(GRADE "--tests all.c --points points --csv out good bad");
    ck_assert_str_eq(cell(read_file("out"), 0, "score"), "15");
    ck_assert_str_eq(cell(read_file("out"), 1, "score"), "9");
    ck_assert_str_eq(cell(read_file("out"), 1, "two_more"), "0");
    assert_has(run.out, "Got: the block that was freed did not come back");
    assert_has(run.out, text_of("At BuddyAllocator.c:%d, in buddy_alloc", line));
    assert_has(sh("echo oops >>tests.c; " GRADE "--tests tests.c good").err,
               "tests.c does not compile");
}

TEST(a_score_below_the_minimum_gives_status_3) {
    plant("s", IN_C, (Edit){"free(allocator->arena);", ""});
    ck_assert_int_eq(sh(GRADE "--min-score 97 s").status, 0);
    ck_assert_int_eq(sh(GRADE "--min-score 97.5 s").status, 3);
}

/* Lays out a scratch root as Gradescope does. */
static void unpack_autograder(const char *variables) {
    sh_ok(MAKE "gradescope BUILD=\"$PWD/build\" %s && mkdir -p root/results && "
               "python3 -m zipfile -e build/autograder.zip root/source && "
               "sh -n root/source/setup.sh && cp root/source/run_autograder root/",
          variables);
}

#define RESULTS " root/results/results.json"

LOOP_TEST(the_gradescope_zip_grades_by_itself_in_plain_text, LANGUAGES) {
    unpack_autograder("");
    plant("root/submission", _i, (Edit){refusals[_i], "puts(\"<cstring>\\xff\\\"\"); exit(1);"});
    sh_ok("sh root/run_autograder");
    sh_ok("jq -e '.score == 90 and .output_format == \"text\" and "
          "([.tests[].max_score] | add) == 100 and "
          "([.tests[] | select(.output | contains(\"<cstring>\"))] | length) == 2'" RESULTS);
}

TEST(gradescope_gets_the_teachers_points_and_adapter_and_hears_of_the_graders_own_failure) {
    write_other_course("root/submission");
    write_text("my points", "7 splitting\n2 reuse\n");
    unpack_autograder(
        "POINTS=\"$PWD/my points\" ADAPTER=\"$PWD/adapter.c\" TESTS=\"$PWD/tests.c\"");
    sh_ok("sh root/run_autograder && jq -e '.score == 9'" RESULTS);
    const char *const breakages[] = {"native/rubric/main.c", "cli/grade.py"};
    for (int index = 0; index < COUNT(breakages); index++) {
        sh("rm root/source/grader/%s; sh root/run_autograder", breakages[index]);
        assert_has(sh_ok("jq -r .output" RESULTS).out, "The grader itself failed");
    }
}
