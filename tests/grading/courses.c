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
    sh_ok("sed -n '/^```c$/,/^```$/p' \"$ROOT/docs/grading.md\" | grep -v '```' >adapter.c");
}

TEST(the_manuals_adapter_grades_another_course) {
    write_other_course("s");
    assert_has(sh_ok(GRADE "--adapter adapter.c s").out, "Score: 100/100");
    assert_has(sh(GRADE "--adapter nothing.c s").err, "--adapter: no such C or C++ file");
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
    write_text("my points", "7 splitting\n");
    unpack_autograder("POINTS=\"$PWD/my points\" ADAPTER=\"$PWD/adapter.c\"");
    sh_ok("sh root/run_autograder && jq -e '.score == 7'" RESULTS);
    const char *const breakages[] = {"rubric/main.c", "command.py"};
    for (int index = 0; index < COUNT(breakages); index++) {
        sh("rm root/source/grader/%s; sh root/run_autograder", breakages[index]);
        assert_has(sh_ok("jq -r .output" RESULTS).out, "The grader itself failed");
    }
}
