"""ASan and Valgrind report a fault inside the arena at the faulty line."""

import pytest

from tests.support.shell import run, write

# The first argument makes a fault, and a second one puts the arena in the program's own buffer.
PROGRAM = """#include "{header}"
int main(int argc, char **argv) {{
    static char buffer[8192];
    {create}
    volatile char *p = {name}_alloc(a, 256);
    p = {name}_realloc(a, (char *)p, 64);
    p[63] = 1;
    if (*argv[1] == 'n') p[64] = 1;
    {name}_free(a, (char *)p);
    if (*argv[1] == 'd') p[0] = 1;
    {merge}(a);
    if (*argv[1] == 'm') return p[40];
    if ({name}_check(a)) return 3;
    {end}(a);
    return buffer[4096] = 0;
}}"""
FAULTY_LINES = {"neighbour": 8, "deferred": 10, "merged": 12}
LIBRARIES = {
    "BuddyAllocator": dict(
        name="buddy",
        create="BuddyAllocator *a ="
        " argc > 2 ? buddy_init(buffer, 8192, 64) : buddy_create(64, 4096);",
        merge="buddy_merge_deferred",
        end="buddy_destroy",
    ),
    "exact/ExactAllocator": dict(
        name="exact",
        create="ExactAllocator *a = exact_init(buffer, 8192);"
        " if (argc > 2) exact_detach(a), a = exact_attach(buffer, 8192);",
        merge="exact_stats",
        end="exact_detach",
    ),
}
SHARED = """#include "exact/ExactAllocator.c"
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
int main(void) {
    char *buffer = mmap(0, 4096, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ExactAllocator *heap = exact_init(buffer, 4096);
    if (fork() == 0) *(char *)exact_alloc(heap, 100) = 7, _exit(0);
    wait(NULL);
    return *(char *)exact_layout(exact_attach(buffer, 4096)).arena != 7;
}"""


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    "flags, runner, says",
    [
        ("-fsanitize=address", "", "use-after-poison"),
        ("-DBUDDY_VALGRIND -DEXACT_VALGRIND", "valgrind -q", "Invalid"),
    ],
)
def test_a_memory_checker_sees_inside_the_arena(library, flags, runner, says):
    write("faulty.c", PROGRAM.format(header=f"{library}.h", **LIBRARIES[library]))
    run(f'gcc -g {flags} -I"$ROOT" faulty.c "$ROOT/{library}.c" -o faulty')
    for where in "", "buffer":
        assert run(f"{runner} ./faulty sound {where}").stderr == ""
        for fault, line in FAULTY_LINES.items():
            report = run(f"{runner} ./faulty {fault} {where}", status=None).stderr
            assert says in report and f"faulty.c:{line}" in report


def test_attaching_again_opens_the_blocks_that_another_process_took():
    write("shared.c", SHARED)
    run('gcc -fsanitize=address -I"$ROOT" shared.c && ./a.out')
