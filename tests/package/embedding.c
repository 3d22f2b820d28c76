/* A library's two files, copied into someone else's program. */
#include "tests/support/shell.h"

static const char *const libraries[] = {"BuddyAllocator", "exact/ExactAllocator"};

static void copy_library(int index) {
    sh_ok("cp \"$ROOT\"/%s.[ch] .", libraries[index]);
}

LOOP_TEST(the_two_files_compile_bare_and_hold_no_global_state, COUNT(libraries)) {
    copy_library(_i);
    ck_assert_str_eq(sh_ok("cc -c *.c").err, "");
    sh_ok("cc -std=c11 -pedantic-errors -fno-pie -c *.c");
    ck_assert_str_eq(sh("nm *.o | grep -i ' [bcd] '").out, "");
}

static const char *const levels[] = {"-O0", "-O2", "-Os"};

LOOP_TEST(a_freestanding_build_needs_only_memset_and_memcpy, COUNT(libraries) * COUNT(levels)) {
    copy_library(_i % COUNT(libraries));
    sh_ok("gcc %s -DBUDDY_FREESTANDING -DEXACT_FREESTANDING -ffreestanding -fno-stack-protector "
          "-fno-pie -nostdinc "
          "-D_LIBC_LIMITS_H_ -isystem \"$(gcc -print-file-name=include)\" -c *.c",
          levels[_i / COUNT(libraries)]);
    ck_assert_str_eq(sh_ok("nm -uj *.o").out, "memcpy\nmemset\n");
}

TEST(the_headers_serve_a_cplusplus_program) {
    copy_library(0);
    copy_library(1);
    write_text("user.cpp", "#include \"BuddyAllocator.h\"\n#include \"ExactAllocator.h\"\n"
                           "char buffer[1024];\n"
                           "int main() { return buddy_check(buddy_create(16, 64)) || "
                           "exact_check(exact_init(buffer, 1024)); }\n");
    sh_ok("cc -c *.c && g++ -Wall -Wextra -pedantic -Werror user.cpp *.o && ./a.out");
}

/* The n-th block of a language. */
static const char *example(const char *language, int index) {
    return sh_ok("awk '/^```$/ { inside = 0 } inside; /^```%s$/ { inside = n++ == %d }' "
                 "\"$ROOT/docs/library.md\"",
                 language, index)
        .out;
}

LOOP_TEST(the_examples_in_the_docs_print_what_they_say, 4) {
    copy_library(0);
    copy_library(1);
    write_text("example.c", example("c", _i));
    const Run run = sh_ok("cc -Wall -Wextra -Werror -pthread *.c && ./a.out");
    ck_assert_str_ne(run.out, "");
    ck_assert_str_eq(run.out, example("text", _i));
}

TEST(a_freestanding_realloc_grows_into_the_gap_before_a_block) {
    copy_library(1);
    write_text("user.c",
               "#include \"ExactAllocator.h\"\n#include <string.h>\n"
               "char buffer[1024], text[] = \"longer than two chunks of sixteen bytes\";\n"
               "int main(void) {\n"
               "  ExactAllocator *heap = exact_init(buffer, sizeof buffer);\n"
               "  char *gap = exact_alloc(heap, 16), *block = exact_alloc(heap, 48);\n"
               "  exact_alloc(heap, 16), exact_free(heap, gap);\n"
               "  return exact_realloc(heap, strcpy(block, text), 64) != gap ||\n"
               "         strcmp(gap, text);\n"
               "}\n");
    sh_ok("cc -O2 -DEXACT_FREESTANDING *.c && ./a.out");
}

static const char *const cmake_ways[] = {
    "add_subdirectory(\"the library\")",
    "include(FetchContent)\n"
    "FetchContent_Declare(buddy URL \"${CMAKE_SOURCE_DIR}/buddy.tar\")\n"
    "FetchContent_MakeAvailable(buddy)",
    "find_package(buddy 1.0 REQUIRED)",
};

LOOP_TEST(cmake_gives_both_libraries_as_one_target, COUNT(cmake_ways)) {
    sh_ok("(cd \"$ROOT\" && tar -cf - CMakeLists.txt BuddyAllocator.[ch] exact) >buddy.tar && "
          "mkdir 'the library' && tar -xf buddy.tar -C 'the library'");
    if (_i == COUNT(cmake_ways) - 1) {
        sh_ok("cmake -S 'the library' -B own && cmake --build own && "
              "cmake --install own --prefix \"$PWD/prefix\" && rm -r own 'the library'");
    }
    write_text("user.c", "#include <BuddyAllocator.h>\n#include <ExactAllocator.h>\n"
                         "int main(void) { return !buddy_create(16, 64) || exact_init(0, 0); }\n");
    write_text("way", cmake_ways[_i]);
    sh_ok(
        "printf '%%s\\n' 'cmake_minimum_required(VERSION 3.14)' 'project(user C)' \"$(cat way)\" "
        "'add_executable(user user.c)' 'target_link_libraries(user buddy::buddy)' >CMakeLists.txt");
    sh_ok("cmake -B out -DCMAKE_PREFIX_PATH=\"$PWD/prefix\" && cmake --build out && out/user");
}
