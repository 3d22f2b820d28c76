"""A slip costs what it breaks, and the report says what was handed in."""

import os
import re
import shutil
from functools import lru_cache
from pathlib import Path

import pytest

from grader.intake.archives import entries_at
from grader.intake.files import read_files
from grader.intake.submission import analysis_in
from tests.grading.mistakes import MISTAKES
from tests.grading.planting import GETOPT, LEAK, grade, in_alloc, plant, score, starter
from tests.support.shell import ROOT, make, read, replace, run, unwrapped, write

NEVER_MERGES = "!buddy->is_free ||", "buddy ||"
SMALL_HEADER = "HEADER = 64", "HEADER = 24"
CREATE = "self->basic = basic_block_size;"
AT_LEAST_128 = "self->basic = basic_block_size < 128 ? 128 : basic_block_size;"
IGNORES_SMALL = "while ((at ^", "if (size < 128) return 0; while ((at ^"

# The edits of the C sample, and the score.
SLIPS = {
    "refuses-tiny": ([in_alloc("if (size <= 8) return NULL;")], 95),
    "hangs-on-tiny": ([in_alloc("while (size < allocator->basic / 4) {}")], 95),
    "refuses-whole": ([in_alloc("if (size > allocator->total / 2) return NULL;")], 95),
    "refuses-a-size": ([in_alloc("if (size > 2048 && size <= 4096) return NULL;")], 95),
    "small-table": ([(CREATE, f"if (memory_size > 1 << 20) abort(); {CREATE}")], 95),
    "short-table": ([("*lists[ORDERS]", "*lists[20]")], 97),
    "one-basic": ([(CREATE, f"if (basic_block_size != 128) exit(1); {CREATE}")], 95),
    "tiny-and-unmerged": ([in_alloc("if (size <= 8) return NULL;"), NEVER_MERGES], 59),
    "refuses-most": ([in_alloc("if (size < 200000) return NULL;")], 0),
    "sum-overflows": ([MISTAKES["largest-int"].c], 99),
    "no-clean-up": ([MISTAKES["no-clean-up"].c], 97),
    "aligned-to-4": ([("HEADER = 64", "HEADER = 28")], 99),
    "small-header": ([SMALL_HEADER], 100),
    "at-least-128": ([SMALL_HEADER, (CREATE, AT_LEAST_128)], 96),
    "frees-only-128": ([SMALL_HEADER, IGNORES_SMALL], 96),
}


def test_a_slip_costs_what_it_breaks():
    for name, (edits, _) in SLIPS.items():
        plant(f"class/{name}", "c", *edits)
    done = score("--timeout=0.3", "--class", "class")
    assert done.scores == {name: score for name, (_, score) in SLIPS.items()}
    assert done.rows["refuses-tiny"]["boundary_sizes"] == "0"


def test_an_older_points_file_charges_nothing_for_the_two_newer_items():
    plant("s", "c", ("HEADER = 64", "HEADER = 28"), MISTAKES["largest-int"].c)
    done = score("s", points="7 usable_blocks\n5 null_when_full")
    assert done.scores == {"s": 12} and done.rows["s"]["alignment"] == ""


def test_the_summary_names_a_costly_cause_and_a_program_that_fails():
    for name in "cheap", "costly", "no-make", "no-options":
        starter(f"class/{name}")
        plant(f"class/{name}", "c", LEAK)
        if name != "no-options":
            replace(f"class/{name}/main.c", "(void)argc, (void)argv;", GETOPT)
    line = plant("class/costly", "c", MISTAKES["split-buddy"].c)
    write("class/no-make/main.c", "oops")
    grade("--class", "class")
    summary = unwrapped(score("--update").stdout)
    assert "you may mend it and regrade (1): costly: " in summary
    assert re.search(rf"points, near BuddyAllocator.c:[\d, ]*{line}[\d, ]*, in buddy_free", summary)
    assert "(2): no-make: Their own make fails. no-options: Their program does not pass" in summary


def test_inside_a_class_a_folder_is_one_student():
    for names, student in (["Milestone 1", "Milestone 2", "Milestone 3"], "ann"), ("xyz", "bo"):
        for name, edits in zip(names, ([LEAK], [], [LEAK])):
            plant(f"class/{student}/{name}", "c", *edits)
    done = score("--class", "class", points="1 splitting\n1 arena_returned")
    assert done.scores == {"ann": 2, "bo": 2} and not done.rows["ann"]["look_at"]
    assert "x, y, z were graded as one" in done.rows["bo"]["look_at"]


def test_lists_on_the_heap_are_a_finding_that_costs_nothing_unless_it_has_points():
    plant("class/own", "cpp")
    append = "Block **end = list_for(self, size); while (*end) end = &(*end)->next; *end = block;"
    plant(
        "class/tail",
        "c",
        ("{*list_for(self, size),", "{NULL,"),
        ("*list_for(self, size) = block;", append),
    )
    shutil.copytree(ROOT / "tests/planted/designs/table", "class/table")
    for kind in "list", "vector":
        plant(f"class/{kind}", "cpp", has_helper=True)
        write(
            f"class/{kind}/LinkedList.cpp",
            f"""#include "BuddyAllocator.h"
            #include <algorithm>
            #include <map>
            #include <{kind}>
            static std::map<const LinkedList *, std::{kind}<BlockHeader *>> all;
            BlockHeader *LinkedList::first() const {{ return all[this].empty() ? 0 : all[this].back(); }}
            void LinkedList::insert(BlockHeader *it) {{ it->is_free = true; all[this].push_back(it); }}
            void LinkedList::remove(BlockHeader *it) {{
                it->is_free = false;
                all[this].erase(std::find(all[this].begin(), all[this].end(), it));
            }}""",  # noqa: E501
        )
    done = score("--class", "class", points="1 recovery")
    found = {name: row["links_in_blocks"] for name, row in done.rows.items()}
    assert found == {"own": "yes", "tail": "yes", "table": "yes", "list": "no", "vector": "no"}
    assert set(done.scores.values()) == {1} and "inside the free blocks" in unwrapped(done.stdout)
    assert score("class/list", points="1 recovery\n2 links_in_blocks").scores == {"list": 1}


def test_makes_own_include_is_no_flag_of_the_compiler():
    plant("s")
    write("s/config.mk", "NAME := memtest\n")
    write("s/makefile", "-include config.mk\nmemtest: missing.o\n\tgcc -o memtest missing.o\n")
    assert score("s", points="1 splitting").scores == {"s": 1}


def test_an_unsigned_char_changes_no_score_and_no_finding(monkeypatch):
    for name in "cc", "gcc":
        write(f"bin/{name}", f'#!/bin/sh\nexec {shutil.which(name)} -funsigned-char "$@"\n')
    run("chmod +x bin/*")
    starter("s")
    plant("s", "c", in_alloc("char none = -1; if (none > 0) return NULL;"))
    replace("s/main.c", "(void)argc, (void)argv;", GETOPT.replace("int c", "char c"))
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    monkeypatch.delenv("CC", raising=False)
    assert score("s", points="1 splitting\n1 reads_options").scores == {"s": 2}


OUTLINE = read(ROOT / "grader/starter/analysis.md")
WRITTEN = "# Analysis\n\nIt is slow.\n"


ANALYSES = [
    ({"analysis.pdf": WRITTEN, "PA1.pdf": WRITTEN}, True, "yes"),
    ({"My Report.pdf": WRITTEN}, True, "yes (My Report.pdf)"),
    ({"analysis.md": WRITTEN}, True, "missing (analysis.md is no PDF)"),
    ({"analysis.md": OUTLINE, "analysis.pdf": OUTLINE}, False, "only the starter's outline"),
    ({"analysis.pdf": f"{WRITTEN}\nTODO: more"}, None, "still has TODOs of the outline"),
    ({"analysis.md": OUTLINE, "PA1.pdf": WRITTEN}, None, "in doubt (it may be PA1.pdf)"),
    ({"handout.pdf": WRITTEN}, False, "missing"),
]


@lru_cache(maxsize=None)
def as_pdf(text):
    write("source.md", text.replace("![]", ""))
    run("python3", ROOT / "analysis/figures", "pdf", "source.md", "source.pdf")
    return Path("source.pdf").read_bytes()


@pytest.mark.parametrize("files, is_there, found", ANALYSES)
def test_the_report_says_what_was_found_of_the_analysis(files, is_there, found):
    for name, text in files.items():
        write(f"s/{name}", as_pdf(text) if name.endswith(".pdf") else text)
    delivery = analysis_in(read_files(entries_at(Path("s"))))
    assert (delivery.is_there, delivery.found) == (is_there, found)


def test_the_first_reports_that_a_teacher_sees():
    example = Path("build/example").resolve()
    lines = make("grade", f"BUILD={example.parent}", f"SUBMISSION={example}").stdout.splitlines()
    assert lines[1].startswith("77 of 100 points.") and lines[2].startswith("Cause 1")
    assert "makefile yes, main file yes, analysis.pdf yes" in "".join(lines) and len(lines) < 50
    assert lines[-1] == "Score: 77/100" and "WORK" not in "".join(lines)
    ours = make("grade").stdout
    assert "missing" not in ours and "WORK" not in ours and ours.endswith("\nScore: 100/100\n")
