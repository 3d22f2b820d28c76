"""make check and make handin, and the student's targets for another course."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.grading.planting import GETOPT, LEAK, NO_FREE, in_alloc, plant, score, starter
from tests.grading.planting import write_edition, write_other_course
from tests.support.shell import ROOT, examples, make, read, replace, rows, run, unwrapped, write

SOURCE = "my work/BuddyAllocator.c"
COURSE_MAKEFILE = "pool.o: $(wildcard *.c)\n\tcc -c $^\ncheck:\n\t@echo theirs\n"


def in_starter(command, **options):
    return run(command, cwd="my work", **options)


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Returns the student's files that the compiler got since the last call."""
    write("cc", f'#!/bin/sh\necho "$@" >>"{tmp_path}/log"\nexec gcc "$@"\n')
    os.chmod("cc", 0o755)
    monkeypatch.setenv("CC", str(tmp_path / "cc"))

    def since():
        words = read("log").split() if os.path.exists("log") else []
        write("log", "")
        return {word for word in words if word.startswith("./") or word.endswith("/adapter.c")}

    return lambda: {os.path.basename(word) for word in since()}


def test_check_says_little_compiles_only_what_changed_and_never_gives_an_old_answer(compiled):
    starter("my work")
    assert "and run 'make check'." in in_starter("make -s check", status=2).stderr
    plant("my work")
    passed = in_starter("make -s check")
    assert passed.stdout == "" and passed.stderr.count("\n") == 1 and "PASSED." in passed.stderr
    compiled()
    assert in_starter("make -s check").stderr == passed.stderr and compiled() == set()
    replace(SOURCE, *LEAK)
    for sources in {"BuddyAllocator.c"}, set():
        assert "are not given back" in in_starter("make -s check", status=2).stderr
        assert compiled() == sources
    replace(SOURCE, "free(allocator);", "RELEASE; free(allocator);")
    for release, status in ("free(allocator->arena)", 0), ("0", 2):
        write(
            "my work/BuddyAllocator.h",
            f"{read(ROOT / 'grader/starter/c/BuddyAllocator.h')}"
            f"#define RELEASE (void){release}\n",
        )
        in_starter("make -s check", status=status)


def test_check_takes_a_submission_counts_its_warnings_and_needs_no_cache(monkeypatch):
    plant("my work", "c", ("(at ^ size) + size <=", "size <="))
    monkeypatch.setenv("XDG_CACHE_HOME", "/dev/null")
    lines = make("check", f"SUBMISSION={Path.cwd()}/my work").stderr.splitlines()
    assert "warning: buddy_free reads past the arena" in lines[-2]
    assert lines[-1].startswith("memtest: PASSED, with 1 warning. Next, 'make run SUBMISSION=")


def test_handin_names_what_is_missing_and_packs_even_a_failing_allocator():
    starter("my work")
    plant("my work", "c", NO_FREE)
    write("my work/my notes.c", "int notes;\n")
    messages = in_starter("make -s && make -s handin", status=2).stderr
    assert "no analysis.pdf" in messages and "No source calls getopt" in unwrapped(messages)
    replace("my work/main.c", "(void)argc, (void)argv;", GETOPT)
    write("my work/analysis.md", "# Mine\n\nTODO: write it.\n")
    assert "has 1 TODO" in in_starter("make -s report && make -s handin", status=2).stderr
    write("my work/analysis.md", "# Mine\n\nIt does not free.\n")
    assert "analysis.md is newer" in in_starter("make -s handin", status=2).stderr
    assert "READY" in in_starter("make -s report && make -s handin").stderr
    names = set(zipfile.ZipFile("my work/handin.zip").namelist())
    assert names == set(os.listdir("my work")) - {"memtest", "handin.zip"} >= {"my notes.c"}
    assert "copies" not in score("my work", points="1 splitting").stdout


def test_the_manuals_clean_up_works_under_using_namespace_std():
    code = examples("student.md", "cpp")[0].replace("//     ", "")
    code = code.replace("// In main:", "int main() { int basic_block_size, memory_size;")
    given = "#include <iostream>\nusing namespace std;\nstruct BuddyAllocator {"
    given += 'BuddyAllocator(int, int) {} ~BuddyAllocator() { cerr << "back"; } };\n'
    write("main.cpp", f"{given}{code}abort(); }}")
    assert run("g++ main.cpp && exec ./a.out", status=-6).stderr == "back"


def test_a_starter_for_another_course_has_all_targets_and_keeps_its_makefile():
    write_other_course("handout")
    write("handout/Makefile", COURSE_MAKEFILE)
    replace("adapter.c", "(memory_size, basic_block_size)", "(1 << 18, 256)")
    sizes = "#define SUBJECT_BLOCK_SIZE 256\n#define SUBJECT_MEMORY_SIZE (1 << 18)\n"
    write("adapter.c", read("adapter.c") + sizes)
    here = Path.cwd()
    make(
        "starter", f"STARTER={here}/my work", f"HANDOUT={here}/handout", f"ADAPTER={here}/adapter.c"
    )
    assert in_starter("make -s && test -e pool.o && make -sf Makefile check").stdout == "theirs\n"
    assert "PASSED" in in_starter("rm pool.o && make -s check pool.o && test -e pool.o").stderr
    table = rows(in_starter("make -s run ARGS='-n 2 -m 2 -o -'").stdout)
    assert {(row["block_size"], row["memory_size"]) for row in table} == {("256", "262144")}
    in_starter("make -s graphs ROUNDS=1 && test -s graphs/alloc-free.png")
    assert "Score: 100/100" in in_starter("make -s grade").stdout
    replace("my work/pool.c", *NO_FREE)
    assert "{ pool_put(allocator, block); }" in in_starter("make -s debug").stdout
    in_starter("make -s handin", status=None)
    assert set(zipfile.ZipFile("my work/handin.zip").namelist()) == set(os.listdir("handout"))


def test_make_grade_takes_an_adapter():
    write_other_course("s")
    words = f"SUBMISSION={Path.cwd()}/s", f"ADAPTER={Path.cwd()}/adapter.c"
    assert "Score: 100/100" in make("grade", *words).stdout
    assert "ADAPTER: no such file" in make("check", words[0], "ADAPTER=no.c", status=2).stderr
    assert "no subject_alloc" in make("check", words[0], "ADAPTER=main.c", status=2).stderr
    assert "needs SUBMISSION" in make("check", words[1], status=2).stderr


def test_the_manuals_adapter_suits_an_allocator_with_its_tables_in_its_region():
    tables = "one = buddy_create(128, end - base); buddy_alloc(one, (end - base) / 100);"
    functions = [
        ("void bd_init(char *base, char *end)", f"region = base; {tables}"),
        ("void *bd_malloc(size_t bytes)", "return buddy_alloc(one, bytes);"),
        ("void bd_free(void *block)", "buddy_free(one, block);"),
    ]
    write_edition("s", "bd", functions)
    replace("s/bd.c", "malloc(self->total)", "region")
    replace("s/bd.c", "enum { HEADER", "static char *region;\nenum { HEADER")
    write("adapter.c", examples("adapters.md", "c")[2])
    score("--min-score=100", "--adapter=adapter.c", "s")


def test_an_allocator_that_runs_out_of_time_as_it_prints_is_told_so():
    plant("loud", "c", in_alloc('puts("alloc"); usleep(2000);'))
    shutil.copytree("loud", "quiet")
    replace("quiet/BuddyAllocator.c", 'puts("alloc");', "")
    done = score("--timeout=0.05", "--feedback=.", "loud", "quiet", points="1 ackerman")
    assert done.stdout.count("too slow") == 2
    for name in "loud", "quiet":
        assert ("take the printing out" in unwrapped(read(f"{name}.txt"))) == (name == "loud")
