/* ASan and Valgrind report a fault inside the arena at the faulty line. */
#include "tests/support/shell.h"

static const char program[] = "#include \"BuddyAllocator.h\"\n"
                              "int main(int argc, char **argv) {\n"
                              "  static char buffer[8192];\n"
                              "  BuddyAllocator *a = argc > 2 ? buddy_init(buffer, 8192, 64)\n"
                              "                               : buddy_create(64, 4096);\n"
                              "  volatile char *p = buddy_alloc(a, 256);\n"
                              "  p = buddy_realloc(a, (char *)p, 64);\n"
                              "  p[63] = 1;\n"
                              "  if (*argv[1] == 'n') p[64] = 1;\n"
                              "  buddy_free(a, (char *)p);\n"
                              "  if (*argv[1] == 'd') p[0] = 1;\n"
                              "  buddy_merge_deferred(a);\n"
                              "  if (*argv[1] == 'm') return p[40];\n"
                              "  if (buddy_check(a) != BUDDY_OK) return 3;\n"
                              "  buddy_destroy(a);\n"
                              "  return buffer[4096] = 0;\n"
                              "}\n";

/* The same faults, on the same lines. */
static const char exact_program[] =
    "#include \"exact/ExactAllocator.h\"\n"
    "int main(int argc, char **argv) {\n"
    "  static char buffer[8192];\n"
    "  ExactAllocator *a = exact_init(buffer, 8192);\n"
    "  if (argc > 2) exact_detach(a), a = exact_attach(buffer, 8192);\n"
    "  volatile char *p = exact_alloc(a, 256);\n"
    "  p = exact_realloc(a, (char *)p, 64);\n"
    "  p[63] = 1;\n"
    "  if (*argv[1] == 'n') p[64] = 1;\n"
    "  exact_free(a, (char *)p);\n"
    "  if (*argv[1] == 'd') p[0] = 1;\n"
    "  exact_stats(a);\n"
    "  if (*argv[1] == 'm') return p[40];\n"
    "  if (exact_check(a) != EXACT_OK) return 3;\n"
    "  exact_detach(a);\n"
    "  return buffer[4096] = 0;\n"
    "}\n";

/* The argument that makes the fault, and its line. */
static const char *const faults[][2] = {
    {"neighbour", "faulty.c:9"}, {"deferred", "faulty.c:11"}, {"merged", "faulty.c:13"}};

static void expect_reports(bool exact, const char *flags, const char *runner, const char *report) {
    write_text("faulty.c", exact ? exact_program : program);
    sh_ok("gcc -g %s -I\"$ROOT\" faulty.c \"$ROOT/%sAllocator.c\" -o faulty", flags,
          exact ? "exact/Exact" : "Buddy");
    for (int own_buffer = 0; own_buffer < 2; own_buffer++) {
        const char *const where = own_buffer ? "buffer" : "";
        ck_assert_str_eq(sh_ok("%s ./faulty sound %s", runner, where).err, "");
        for (int i = 0; i < COUNT(faults); i++) {
            const Run run = sh("%s ./faulty %s %s", runner, faults[i][0], where);
            assert_has(run.err, report);
            assert_has(run.err, faults[i][1]);
        }
    }
}

LOOP_TEST(asan_sees_inside_the_arena, 2) {
    expect_reports(_i, "-fsanitize=address", "", "use-after-poison");
}

LOOP_TEST(valgrind_sees_inside_the_arena, 2) {
    expect_reports(_i, "-DBUDDY_VALGRIND -DEXACT_VALGRIND", "valgrind -q", "Invalid");
}

TEST(attaching_again_opens_the_blocks_that_another_process_took) {
    write_text("shared.c",
               "#include \"exact/ExactAllocator.c\"\n#include <sys/mman.h>\n"
               "#include <sys/wait.h>\n#include <unistd.h>\n"
               "int main(void) {\n"
               "  char *buffer = mmap(0, 4096, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0);\n"
               "  ExactAllocator *heap = exact_init(buffer, 4096);\n"
               "  if (fork() == 0) *(char *)exact_alloc(heap, 100) = 7, _exit(0);\n"
               "  wait(NULL);\n"
               "  return *(char *)exact_layout(exact_attach(buffer, 4096)).arena != 7;\n"
               "}\n");
    sh_ok("gcc -fsanitize=address -I\"$ROOT\" shared.c && ./a.out");
}
