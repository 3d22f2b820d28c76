/* The library under other compilers, standards and word sizes. */
#include "tests/support/shell.h"

static const char program[] =
    "#include \"BuddyAllocator.h\"\n"
    "#include \"exact/ExactAllocator.h\"\n"
    "#include <string.h>\n"
    "int main(void) {\n"
    "  BuddyAllocator *buddy = buddy_create(16, 8192);\n"
    "  char *block = buddy_alloc(buddy, 4096);\n"
    "  memset(block, 1, 4096);\n"
    "  ExactAllocator *exact = exact_init(block, 4096);\n"
    "  char *piece = exact_realloc(exact, exact_alloc(exact, 100), 3000);\n"
    "  if (!piece || exact_free(exact, piece) || exact_check(exact)) return 3;\n"
    "  if ((size_t)block % 4096 || buddy_free(buddy, block)) return 1;\n"
    "  if (buddy_check(buddy)) return 2;\n"
    "  buddy_destroy(buddy);\n"
    "  return 0;\n"
    "}\n";

#define LIBRARY "-I\"$ROOT\" \"$ROOT/BuddyAllocator.c\" \"$ROOT/exact/ExactAllocator.c\""
#define STRICT " -Wall -Wextra -Wconversion -pedantic -Werror "

static const char *const compilers[] = {"gcc -std=c99" STRICT, "clang -std=c99" STRICT,
                                        "musl-gcc -std=c99" STRICT, "tcc -Wall -Werror"};

LOOP_TEST(a_program_builds_and_runs, COUNT(compilers)) {
    write_text("user.c", program);
    sh_ok("%s user.c " LIBRARY " -o user && ./user", compilers[_i]);
}

static const char scans[] =
    "int main(void) {\n"
    "  for (unsigned high = 0; high < 64; high++)\n"
    "    for (unsigned low = 0; low <= high; low++) {\n"
    "      const uint64_t word = 1ULL << high | 1ULL << low;\n"
    "      if (HIGHEST_BIT(word) != high || LOWEST_BIT(word) != low) return 1;\n"
    "    }\n"
    "  return 0;\n"
    "}\n";

LOOP_TEST(the_bit_scans_are_right_without_gnu_builtins, 2) {
    const char *const source = _i == 0 ? "BuddyAllocator.c" : "exact/ExactAllocator.c";
    write_text("scans.c", scans);
    sh_ok("tcc -include \"$ROOT/%s\" scans.c -o scans && ./scans", source);
    const Run windows = sh_ok("clang --target=x86_64-pc-windows-msvc -ffreestanding -Werror -O2 -S "
                              "-DBUDDY_FREESTANDING -DEXACT_FREESTANDING -o - \"$ROOT/%s\"",
                              source);
    assert_has(windows.out, "\tbsrq\t");
}

TEST(a_program_links_for_windows) {
    write_text("user.c", program);
    sh_ok("x86_64-w64-mingw32-gcc" STRICT "user.c " LIBRARY " -o user.exe");
}

TEST(no_constant_overflows_where_int_has_16_bits) {
    write_text("user.c",
               "#include \"BuddyAllocator.h\"\n"
               "typedef char check[sizeof(int) == 2 && BUDDY_MAX_ALIGNMENT > 16 ? 1 : -1];\n");
    sh_ok("clang --target=msp430" STRICT
          "-ffreestanding -DBUDDY_FREESTANDING -DEXACT_FREESTANDING -S user.c " LIBRARY);
}

TEST(a_platform_that_cannot_be_served_gets_an_error) {
    const Run run = sh("gcc -U__CHAR_BIT__ -D__CHAR_BIT__=16 -fsyntax-only " LIBRARY);
    ck_assert_int_ne(run.status, 0);
    assert_has(run.err, "#error");
}
