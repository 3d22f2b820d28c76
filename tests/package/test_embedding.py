"""A library's two files, copied into someone else's program."""

import pytest

from tests.support.shell import examples, run, write

LIBRARIES = ["BuddyAllocator", "exact/ExactAllocator"]
USER = """#include <BuddyAllocator.h>
#include <ExactAllocator.h>
int main(void) {
    void *block = buddy_alloc(buddy_create(16, 1024), 1024);
    return exact_alloc(exact_init(block, 1024), 500) == NULL;
}
"""
GROWS_DOWN = """#include "ExactAllocator.h"
#include <string.h>
char buffer[1024], text[] = "longer than two chunks of sixteen bytes";
int main(void) {
    ExactAllocator *heap = exact_init(buffer, sizeof buffer);
    char *gap = exact_alloc(heap, 16), *block = exact_alloc(heap, 48);
    exact_alloc(heap, 16), exact_free(heap, gap);
    return exact_realloc(heap, strcpy(block, text), 64) != gap || strcmp(gap, text);
}"""
CMAKE_WAYS = {
    "subdirectory": 'add_subdirectory("the library")',
    "fetch": """include(FetchContent)
        FetchContent_Declare(buddy URL "${CMAKE_SOURCE_DIR}/buddy.tar")
        FetchContent_MakeAvailable(buddy)""",
    "installed": "find_package(buddy 1.0 REQUIRED)",
}


def copy_libraries(*libraries):
    for library in libraries:
        run(f'cp "$ROOT"/{library}.[ch] .')


def symbols(options):
    """The letter of each one's kind, by its name."""
    return dict(line.split()[:2] for line in run(f"nm -P {options}").stdout.splitlines())


def build_with_cmake(way):
    write("user.c", USER)
    head = "cmake_minimum_required(VERSION 3.14)\nproject(user C)"
    tail = "add_executable(user user.c)\ntarget_link_libraries(user buddy::buddy)"
    write("CMakeLists.txt", "\n".join([head, CMAKE_WAYS[way], tail]))
    run('cmake -B out -DCMAKE_PREFIX_PATH="$PWD/prefix" && cmake --build out && out/user')


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_two_files_compile_bare_and_hold_no_global_state(library):
    copy_libraries(library)
    assert run("cc -c *.c").stderr == ""
    run("cc -std=c11 -pedantic-errors -fno-pie -c *.c")
    kinds = set(symbols("*.o").values())
    assert "T" in kinds and not kinds & set("bcdBCD")


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("level", ["-O0", "-O2", "-Os"])
def test_a_freestanding_build_needs_only_memset_and_memcpy(library, level):
    copy_libraries(library)
    run(
        f"gcc {level} -DBUDDY_FREESTANDING -DEXACT_FREESTANDING -ffreestanding -fno-stack-protector"
        ' -fno-pie -nostdinc -D_LIBC_LIMITS_H_ -isystem "$(gcc -print-file-name=include)" -c *.c'
    )
    assert list(symbols("-u *.o")) == ["memcpy", "memset"]


def test_the_headers_serve_a_cplusplus_program():
    copy_libraries(*LIBRARIES)
    write("user.cpp", USER)
    run("cc -c *.c && g++ -I. -Wall -Wextra -pedantic -Werror user.cpp *.o && ./a.out")


@pytest.mark.parametrize("page", ["library.md", "embedding.md"])
def test_the_examples_in_the_docs_print_what_they_say(page):
    copy_libraries(*LIBRARIES)
    run("cc -Wall -Wextra -Werror -c *.c")
    others = "$(pkg-config --cflags --libs sqlite3 lua5.4)"
    printed = []
    for example in examples(page, "c"):
        write("example.c", example)
        printed.append(run(f"cc -Wall -Wextra -Werror example.c *.o {others} && ./a.out").stdout)
    assert printed == examples(page, "text") != []


def test_a_freestanding_realloc_grows_into_the_gap_before_a_block():
    copy_libraries("exact/ExactAllocator")
    write("user.c", GROWS_DOWN)
    run("cc -O2 -DEXACT_FREESTANDING *.c && ./a.out")


@pytest.mark.parametrize("way", CMAKE_WAYS)
def test_cmake_gives_both_libraries_as_one_target(way):
    run('(cd "$ROOT" && tar -cf - CMakeLists.txt BuddyAllocator.[ch] exact) >buddy.tar')
    run("mkdir 'the library' && tar -xf buddy.tar -C 'the library'")
    if way == "installed":
        run("cmake -S 'the library' -B own -DBUILD_SHARED_LIBS=ON && cmake --build own")
        run("cmake --install own --prefix \"$PWD/prefix\" && rm -r own 'the library'")
        assert "[libbuddy.so.1]" in run("readelf -d prefix/lib*/libbuddy.so").stdout
    build_with_cmake(way)
