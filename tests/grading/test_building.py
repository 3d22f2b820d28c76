"""A correct solution builds, whatever its makefile, its compiler and its comments."""

import os

import pytest

from tests.grading.planting import copy_sample, grade, plant
from tests.support.shell import replace, run, write

QUICK = "1 splitting"


def test_only_the_flags_of_a_plain_make_are_applied(language):
    guard = "#if defined(DEBUG) || !defined(NEEDED)\n#error flags\n#endif\n"
    plant("s", language, ('#include "Buddy', guard + '#include "Buddy'))
    compiler = "gcc" if language == "c" else "g++"
    makefile = f"all:\n\t{compiler} -DNEEDED -c *.{language}\n\ttouch $(shell touch ran) ran\n"
    write("s/Makefile", f"{makefile}debug:\n\tcc -DDEBUG -c BuddyAllocator.{language}\n")
    assert grade("s", points=QUICK).scores == {"s": 1}
    assert not os.path.exists("s/ran")


@pytest.mark.parametrize("compilers", [("gcc", "g++"), ("clang", "clang++")])
def test_a_missing_return_scores_alike_with_gcc_and_clang(language, compilers):
    line = plant("s", language, ("return BUDDY_OK;" if language == "c" else "return 0;", ""))
    done = grade("s", env={**os.environ, "CC": compilers[0], "CXX": compilers[1]})
    assert done.scores == {"s": 100}
    assert f"BuddyAllocator.{language}:{line + 1}: warning: " in done.stdout
    assert "[-Wreturn-type]" in done.stdout


def test_no_comment_steers_the_build(language):
    plant("s", language)
    words = "did not finish; time limit exceeded; class BuddyAllocator { buddy_create"
    write("s/Bonus.cpp", f"int bonus = ; // TODO: {words}\n")
    if language == "c":
        write(
            "s/BuddyAllocator.h",
            f"/* {words} */" + run('cat "$ROOT"/grader/starter/c/Buddy*.h').stdout,
        )
        write("s/extra.c", "void extra(void) {}\n")
        replace("s/BuddyAllocator.c", "free(allocator);", "void extra(void); extra();")
    assert grade("s", points=QUICK).scores == {"s": 1}


def test_a_compiler_that_does_not_finish_is_called_that(monkeypatch):
    plant("s")
    write("cc", '#!/bin/sh\ncase "$*" in *./BuddyAllocator.c*) kill -9 $$; esac\nexec gcc "$@"\n')
    os.chmod("cc", 0o755)
    monkeypatch.setenv("CC", os.path.abspath("cc"))
    assert "did not finish in 30 seconds" in grade("s", points=QUICK).rows["s"]["problem"]


def test_another_interface_gets_a_sentence_that_names_what_is_missing(language):
    copy_sample("s", language)
    run(r"sed -i 's/\b\(buddy_\|\)alloc(/get(/' s/*")
    says = {
        "c": "never defined: buddy_alloc.",
        "cpp": "a public BuddyAllocator::alloc(int length).",
    }
    report = grade("s").stdout
    assert says[language] in report and "adapter" not in report
