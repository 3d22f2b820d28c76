/* make dist, install and uninstall. */
#include "BuddyAllocator.h"
#include "tests/support/shell.h"

#define SOURCE "memtest-" BUDDY_VERSION

static const char user_program[] = "#include <BuddyAllocator.h>\n"
                                   "#include <ExactAllocator.h>\n"
                                   "int main(void) {\n"
                                   "  void *block = buddy_alloc(buddy_create(16, 1024), 1024);\n"
                                   "  return exact_alloc(exact_init(block, 1024), 500) == NULL;\n"
                                   "}\n";

static void use_the_students_commands(void) {
    assert_has(read_file("prefix/share/doc/memtest/docs/student.md"), "# Your own allocator");
    assert_error(sh("prefix/bin/memtest-starter work"), 2, "Usage: memtest-starter DIR c|cpp");
    sh_ok("prefix/bin/memtest-starter 'my work' c && cp \"$ROOT\"/grader/samples/c/* 'my work'");
    const Run run =
        sh_ok("cd 'my work' && make -s run ARGS='-e yours,buddy-malloc -n 2 -m 3 -o -'");
    ck_assert_str_eq(cell(run.out, 0, "engine"), "yours");
    ck_assert_str_eq(cell(run.out, 1, "result"), "9");
    assert_has(sh_ok("cd 'my work' && make -s grade").out, "Score: 100/100");
    assert_has(sh("prefix/bin/memtest-grade").err, "usage: memtest-grade");

    sh_ok("prefix/bin/memtest-graphs 'my graphs' 'my work'");
    ck_assert_str_eq(
        sh("grep -L ^yours, */*.csv | grep -v steps; find my* -name '*.png' -size -4").out, "");
    sh_ok("test -s 'my graphs/time.png'");
}

TEST(the_tarball_installs_all_that_users_need_and_uninstalls_it) {
    sh_ok("make -C \"$ROOT\" dist BUILD=\"$PWD\" && tar xf " SOURCE ".tar.gz");
    assert_lacks(sh_ok("tar tf " SOURCE ".tar.gz").out, ".o\n");
    const char *const make = "make -j2 -C " SOURCE " CC=gcc CFLAGS=-O1 LDFLAGS=-Wl,-z,now";
    sh_ok("%s install PREFIX=\"$PWD/a prefix\" && ln -s 'a prefix' prefix", make);

    sh_ok("%s install DESTDIR=\"$PWD/a stage\" PREFIX=/opt/x", make);
    assert_has(read_file("a stage/opt/x/lib/pkgconfig/buddy.pc"), "prefix=/opt/x\n");
    sh_ok("%s uninstall DESTDIR=\"$PWD/a stage\" PREFIX=/opt/x", make);
    ck_assert_str_eq(sh_ok("find 'a stage' ! -type d -o -name '*memtest*'").out, "");

    sh_ok("rm -r " SOURCE);
    use_the_students_commands();
    ck_assert_str_eq(cell(sh_ok("prefix/bin/memtest -n 2 -m 3 -o -").out, 0, "result"), "9");
    assert_has(read_file("prefix/share/man/man1/memtest.1"), ".TH MEMTEST 1");

    sh_ok("prefix/bin/memtest --record ls.rep -- ls && prefix/bin/memtest -t ls.rep");
    ck_assert_str_eq(sh_ok("LD_PRELOAD=$PWD/prefix/lib/libbuddy-malloc.so ls").err, "");

    const Run dynamic = sh_ok("readelf -d prefix/lib/libbuddy.so");
    assert_has(dynamic.out, "[libbuddy.so.1]");
    assert_has(dynamic.out, "NOW");
    ck_assert_str_eq(
        sh("nm -Dj --defined-only prefix/lib/libbuddy.so | grep -v -e ^buddy_ -e ^exact_").out, "");

    write_text("user.c", user_program);
    sh_ok("eval cc user.c $(PKG_CONFIG_PATH=prefix/lib/pkgconfig pkg-config --cflags --libs buddy) "
          "&& "
          "LD_LIBRARY_PATH=prefix/lib ./a.out");
    write_text("CMakeLists.txt", "cmake_minimum_required(VERSION 3.14)\nproject(user C)\n"
                                 "find_package(buddy 1.1 REQUIRED)\nadd_executable(user user.c)\n"
                                 "target_link_libraries(user buddy::buddy)\n");
    sh_ok("cmake -B out -DCMAKE_PREFIX_PATH=\"$PWD/prefix\" && cmake --build out && out/user");
    sh_ok("cc user.c -Iprefix/include prefix/lib/libbuddy.a && ./a.out");
}
