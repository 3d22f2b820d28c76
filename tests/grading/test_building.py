"""A correct solution builds, whatever its makefile, its compiler and its comments."""

import os
import re

import pytest

from tests.grading.planting import plant, score, starter
from tests.support.shell import ROOT, read, replace, run, write

QUICK = "1 splitting"
C_HEADER = read(ROOT / "grader/starter/c/BuddyAllocator.h")


def test_only_the_flags_of_a_plain_make_are_applied(language):
    guard = "#if defined(DEBUG) || !defined(NEEDED)\n#error flags\n#endif\n"
    plant("s", language, ('#include "Buddy', guard + '#include "Buddy'))
    compiler = "gcc" if language == "c" else "g++"
    makefile = f"all:\n\t{compiler} -DNEEDED -c *.{language}\n\ttouch $(shell touch ran) ran\n"
    write("s/Makefile", f"{makefile}debug:\n\tcc -DDEBUG -c BuddyAllocator.{language}\n")
    assert score("s", points=QUICK).scores == {"s": 1}
    assert not os.path.exists("s/ran")


@pytest.mark.parametrize("compilers", [("gcc", "g++"), ("clang", "clang++")])
def test_a_missing_return_scores_alike_with_gcc_and_clang(language, compilers, monkeypatch):
    line = plant("s", language, ("return BUDDY_OK;" if language == "c" else "return 0;", ""))
    monkeypatch.setenv("CC", compilers[0])
    monkeypatch.setenv("CXX", compilers[1])
    done = score("s")
    assert done.scores == {"s": 100}
    assert f"BuddyAllocator.{language}:{line + 1}: warning: " in done.stdout
    assert "[-Wreturn-type]" in done.stdout


def test_no_comment_steers_the_build(language):
    plant("s", language)
    words = "did not finish; time limit exceeded; class BuddyAllocator { buddy_create"
    write("s/Bonus.cpp", f"int bonus = ; // TODO: {words}\n")
    if language == "c":
        write("s/BuddyAllocator.h", f"/* {words} */{C_HEADER}")
        write("s/extra.c", "void extra(void) {}\n")
        replace("s/BuddyAllocator.c", "free(allocator);", "void extra(void); extra();")
    assert score("s", points=QUICK).scores == {"s": 1}


# A language, what its source begins with, and the flags in its makefile.
DIALECTS = {
    "own-bool": (
        "c",
        "typedef enum { false, true } bool; int old(); int old(int x) { return x; }",
        "",
    ),
    "c23": ("c", "static bool b = true; static void *p = nullptr;", "-std=c23"),
    "c23-unnamed": ("c", "static bool b = true;", ""),
    "angle-include": ("c", "#include <util.h>", "-Iinclude"),
    "too-new": ("cpp", "", "-std=c++26"),
    "no-include": ("cpp", "static std::unique_ptr<uint64_t> p; static int i = INT_MAX;", ""),
    "byte": ("cpp", "#include <cstddef>\nusing namespace std; typedef char byte; byte b;", ""),
}


def test_a_correct_solution_builds_whatever_the_compilers_default_is(tmp_path, monkeypatch):
    write("cc", '#!/bin/sh\nexec gcc -std=c89 "$@"\n')
    os.chmod("cc", 0o755)
    monkeypatch.setenv("CC", str(tmp_path / "cc"))
    for name, (language, start, flags) in DIALECTS.items():
        plant(f"class/{name}", language, ("#include", f"{start}\n#include"))
        if language == "c":
            write(f"class/{name}/BuddyAllocator.h", C_HEADER)
        write(f"class/{name}/include/util.h", "")
        write(f"class/{name}/makefile", f"all: ; cc {flags} -c BuddyAllocator.{language}")
    assert score("--class=class", points=QUICK).scores == dict.fromkeys(DIALECTS, 1)


def test_a_file_that_was_not_handed_in_comes_from_the_handout():
    starter("handout", "cpp")
    plant("s", "cpp", ("#include", '#include "Ackerman.h"\n#include'))
    assert score("s", points=QUICK).scores == {"s": 0}
    row = score("--handout=handout", "s", points=QUICK).rows["s"]
    assert row["score"] == "1" and "from the handout: Ackerman.cpp, Ackerman.h." in row["note"]
    assert (row["has_main"], row["same_ackerman"]) == ("no", "no")


def test_the_allocators_type_may_have_any_name():
    plant("s")
    write("s/BuddyAllocator.h", C_HEADER)
    run(r"sed -i 's/BuddyAllocator\([^.]\)/Buddy\1/g' s/*")
    assert score("s", points=QUICK).scores == {"s": 1}


def test_an_allocator_is_found_in_a_file_of_any_name(language):
    plant("s", language)
    os.rename(f"s/BuddyAllocator.{language}", f"s/buddy.{language}")
    assert score("s", points=QUICK).scores == {"s": 1}


def test_a_compiler_that_does_not_finish_is_called_that(monkeypatch):
    plant("s")
    write("cc", '#!/bin/sh\ncase "$*" in *./BuddyAllocator.c*) kill -9 $$; esac\nexec gcc "$@"\n')
    os.chmod("cc", 0o755)
    monkeypatch.setenv("CC", os.path.abspath("cc"))
    assert "did not finish in 30 seconds" in score("s", points=QUICK).rows["s"]["problem"]


def test_another_interface_gets_a_sentence_that_names_what_is_missing(language):
    plant("s", language)
    run(r"sed -i 's/\b\(buddy_\|\)alloc(/get(/' s/*")
    says = {
        "c": "never defined: buddy_alloc.",
        "cpp": "a public BuddyAllocator::alloc(int length).",
    }
    report = score("s").stdout
    assert says[language] in report and "adapter.c" not in report
    assert re.search(r"It defines .*\bget\b.* --adapter", report)
