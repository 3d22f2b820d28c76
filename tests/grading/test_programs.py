"""What the grader finds out about a student's own makefile, program and report."""

import os
import shutil

from tests.grading.planting import GETOPT, plant, score, starter
from tests.support.shell import ROOT, read, replace, run, unwrapped

COLUMNS = "program_builds reads_options right_defaults runs_ackerman same_ackerman has_analysis"

# A change to a whole and right submission; a letter for each column, or - if empty; and the words.
CASES = {
    "right": (r"sed -i 's/^#include/\/* mine *\/ &/' Ackerman.c*", "yyyyyy", "runs_ackerman yes"),
    "no-break": (
        "sed -i 's/ break;//' [mM]ain.c* && : >analysis.pdf",
        "ynyyyn",
        "a basic block of 256 and a memory of 256. In ",
    ),
    "rounds-b": (
        "sed -i 's/atoi(optarg); break/atoi(optarg) > 128 ? 256 : 128; break/' *ain.c*",
        "yyyyyy",
        "odd_block_size yes",
    ),
    "crashes-on-b": (
        "sed -i 's/ break;/ if (basic_block_size % 8) abort(); break;/' *ain.c*",
        "yyyyyy",
        "'memtest -b 100 -s 134217728' crashes",
    ),
    "no-colon": ("sed -i 's/b:s:/b:s/' [mM]ain.c*", "ynyyyy", "needs one colon after s"),
    "ignores-s": (
        "sed -i 's/memory_size = atoi/atoi/' [mM]ain.c* &&"
        " sed -i 's/[a-z>.-]*refused++/exit(1)/' Ackerman.c*",
        "ynyyny",
        "runs_ackerman yes",
    ),
    "self-test": (
        "sed -i 's/^int main.*/& buddy_create(64, 4096);/' [mM]ain.c* &&"
        " sed -i 's/buddy_create(64,/new BuddyAllocator(64,/' Main.cpp || test -e main.c",
        "yyyyyy",
        "Score: 3/3",
    ),
    "hungry": (
        "sed -i 's/^int main.*/& if (!malloc(1UL << 32)) return 1;/' [mM]ain.c*",
        "y---yy",
        "needs more than the grader's limit",
    ),
    "default": (
        r"sed -i 's/512 \* 1024/512/' [mM]ain.c* && truncate -s 900 analysis.pdf",
        "yynyyn",
        "analysis.pdf empty or broken",
    ),
    "no-compile": ("sed -i '$a oops' [mM]ain.c* && cp /bin/true memtest", "n---yy", "make fails."),
    "no-ackerman": (
        "sed -i 's/\\([=?]\\) m + 1/\\1 0/' Ackerman.c*",
        "yyynny",
        "print A(3,2) = 29",
    ),
    "sanitized": ("sed -i 's/-g -Wall/-fsanitize=address &/' makefile", "yyyyyy", "Score: 3/3"),
    "other-tool": ("sed -i 's/$(C[CX]*) /cc-99 /' makefile", "----yy", "Score: 3/3"),
}


def test_the_students_own_program_is_built_and_run(language):
    starter("handout", language)
    shutil.copytree("handout", "whole")
    plant("whole", language)
    replace(
        "whole/main.c" if language == "c" else "whole/Main.cpp", "(void)argc, (void)argv;", GETOPT
    )
    shutil.copy(ROOT / "analysis/analysis.pdf", "whole")
    for name, (change, _, _) in CASES.items():
        run(change, cwd=shutil.copytree("whole", f"class/{name}"))
    points = "1 splitting\n2 reads_options"
    done = score("--class=class", "--handout=handout", "--feedback=feedback", points=points)
    for name, (_, letters, says) in CASES.items():
        report = read(f"feedback/{name}.txt")
        cells = [done.rows[name][column] for column in COLUMNS.split()]
        assert "".join(cell[:1] or "-" for cell in cells) == letters, report
        assert says in unwrapped(report)
    ending = read("feedback/default.txt").splitlines()[-3:]
    assert ending[0].startswith("The program fails right_defaults") and ending[2] == "Score: 3/3"
    assert done.scores["no-break"] == 1 and not os.path.exists("class/right/memtest")
