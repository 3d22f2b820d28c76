/* The library's two files, copied into someone else's program. */
#include "tests/support/shell.h"

static void copy_library(void) {
    sh_ok("cp \"$ROOT\"/BuddyAllocator.[ch] .");
}

TEST(the_two_files_compile_bare_and_hold_no_global_state) {
    copy_library();
    ck_assert_str_eq(sh_ok("cc -c BuddyAllocator.c").err, "");
    sh_ok("cc -std=c11 -pedantic-errors -fno-pie -c BuddyAllocator.c");
    ck_assert_str_eq(sh("nm BuddyAllocator.o | grep -i ' [bcd] '").out, "");
}

static const char *const levels[] = {"-O0", "-O2", "-Os"};

LOOP_TEST(a_freestanding_build_needs_only_memset_and_memcpy, COUNT(levels)) {
    copy_library();
    sh_ok("gcc %s -DBUDDY_FREESTANDING -ffreestanding -fno-stack-protector -fno-pie -nostdinc "
          "-D_LIBC_LIMITS_H_ -isystem \"$(gcc -print-file-name=include)\" -c BuddyAllocator.c",
          levels[_i]);
    ck_assert_str_eq(sh_ok("nm -uj BuddyAllocator.o").out, "memcpy\nmemset\n");
}

TEST(the_header_serves_a_cplusplus_program) {
    copy_library();
    write_text("user.cpp", "#include \"BuddyAllocator.h\"\n"
                           "int main() { return buddy_check(buddy_create(16, 64)); }\n");
    sh_ok("cc -c BuddyAllocator.c && g++ -Wall -Wextra -pedantic -Werror user.cpp *.o && ./a.out");
}

TEST(the_example_in_the_docs_prints_what_they_say) {
    const char *const block = "sed -n '/^```%s$/,/^```$/{/^```/!p}' \"$ROOT/docs/library.md\"";
    copy_library();
    write_text("example.c", sh_ok(block, "c").out);
    const Run run = sh_ok("cc -Wall -Wextra -Werror example.c BuddyAllocator.c && ./a.out");
    ck_assert_str_ne(run.out, "");
    ck_assert_str_eq(run.out, sh_ok(block, "text").out);
}
