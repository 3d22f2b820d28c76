"""make run, make graphs and make starter, on sound allocators and on the skeleton."""

import os
import re
import shutil
from pathlib import Path

from tests.grading.planting import LEAK, copy_sample, in_alloc, make_run, plant, score, starter
from tests.grading.planting import write_older_edition
from tests.support.shell import ROOT, assert_error, listing, make, read, rows, run, write

OTHER = {"c": "cpp", "cpp": "c"}
MAKEFILE_OF_VERSION_1 = """
# make run       runs your allocator beside ours; ARGS='--steps' passes options to memtest
# make graphs    draws the graphs for your report
# make grade     prints your score

.PHONY: run graphs grade
unexport ARGS

run graphs grade:
\t@CALLER="$$PWD" $(MAKE) -s -C "$$PROJECT" $@ SUBMISSION="$$PWD"
"""


def in_starter(command, **options):
    return run(command, cwd="my work", **options)


def test_a_submission_runs_beside_buddy_and_its_folder_stays_as_it_was(language):
    copy_sample("my work", language)
    before = listing("my work")
    done = make_run("-n 3 -m 4-5 --repeat 1 -o -")
    table = rows(done.stdout)
    assert "warning: yours" not in done.stderr and ": warning: B" not in done.stderr
    assert [(row["engine"], row["result"], row["refused"]) for row in table] == [
        (engine, result, "0") for result in ("125", "253") for engine in ("yours", "buddy")
    ]
    assert int(table[0]["peak_reserved_bytes"]) > int(table[0]["peak_requested_bytes"])
    assert table[0]["peak_requested_bytes"] == table[1]["peak_requested_bytes"]
    assert listing("my work") == before
    assert "yours" not in make("run", "ARGS=-n 1 -m 1").stdout


def test_make_run_takes_the_copy_that_make_grade_counts(monkeypatch):
    plant("my work/a", "c", LEAK)
    plant("my work/start over", "c")
    assert score("my work").rows["my work"]["graded"] == "start over/BuddyAllocator.c"
    messages = make_run("-n 1 -m 1").stderr
    assert "yours is start over/" in messages and "COPY=a/BuddyAllocator.c scores 97" in messages
    monkeypatch.setenv("COPY", "a/BuddyAllocator.c")
    assert "yours is a/" in make_run("-n 1 -m 1", status=None).stderr


def test_a_header_of_64_bytes_does_not_make_the_deepest_default_run_refuse():
    copy_sample("my work")
    assert rows(make_run("-e yours -n 3 -m 8 --repeat 1 -o -").stdout)[0]["refused"] == "0"


def test_every_workload_runs_and_an_engine_in_args_replaces_the_default():
    copy_sample("my work")
    table = rows(make_run("-e yours -w all -n 2 -m 2 --latency -o -").stdout)
    assert [row["engine"] for row in table] == ["yours"] * 6
    assert all(float(row["alloc_max_ns"]) > 0 for row in table)


def test_a_trace_is_fitted_placed_and_shown(tmp_path):
    copy_sample("my work")
    options = f"-e yours -t - --fit --steps --placements {tmp_path}/p -o {tmp_path}/r"
    steps = make_run(options, input="a 1 100\na 2 1000\nr 1 300\nf 2\n").stdout
    assert int(rows(read("r"))[0]["memory_size"]) == 2048 + 256 + 512
    assert (rows(read("p"))[1]["size"], rows(read("p"))[1]["reserved_bytes"]) == ("1000", "2048")
    assert rows(read("r"))[0]["peak_reserved_bytes"] == str(2048 + 512)
    assert "step 4: f 2" in steps and "map   | #2 2K | 512 | #1 256 |" in steps


def test_a_block_may_shrink_in_a_full_arena():
    copy_sample("my work")
    assert "PASSED" in make_run("-e yours -s 1K -t -", input="a 1 900\nr 1 100\nf 1\n").stderr


def test_the_peak_use_is_that_of_its_real_blocks():
    copy_sample("my work")
    table = rows(make_run("-e yours -t - -o -", input="a 1 100\na 2 1000\n").stdout)
    assert table[0]["peak_reserved_bytes"] == str(256 + 2048)


def test_what_it_prints_goes_to_standard_error():
    plant("my work", "c", in_alloc('puts("by stdio"); if (size == 7) write(1, "raw\\n", 4);'))
    done = make_run("-e yours -t - --repeat 1 -o -", input="a 1 7\n")
    lines = done.stderr.splitlines()
    assert len(rows(done.stdout)) == 1 and "raw" in lines and 0 < lines.count("by stdio") < 200


def test_the_older_edition_runs_too():
    write_older_edition("my work")
    assert rows(make_run("-n 2 -m 3 -o -").stdout)[0]["result"] == "9"


def test_without_a_submission_yours_says_how_to_get_one():
    assert_error(run("memtest -e yours", status=2), "make run SUBMISSION=")
    assert "no such folder" in make_run("", status=2).stderr


def test_the_skeleton_is_told_what_to_write_and_the_sample_in_its_place_scores_100(language):
    starter("my work", language)
    done = in_starter("make -s run ARGS='-n 2 -m 2 -o out.csv'", status=2)
    assert rows(read("my work/out.csv"))[0]["refused"] == "27"
    assert "put it on a free list (TODO 1 in a starter)" in done.stderr
    plant("my work", language)
    starter("my work", language)
    assert "holds your work" in starter("my work", OTHER[language], status=2).stderr
    assert "Score: 100/100" in in_starter("make -s grade").stdout


def test_a_starter_gets_two_graphs_and_a_report_and_is_left_clean():
    starter("my work")
    copy_sample("my work")
    assert "analysis.pdf missing" in in_starter("make -s grade").stdout
    in_starter("make -s report ROUNDS=1 && gnuplot time.gp")
    pictures = sorted(path.name for path in Path("my work/graphs").glob("*.png"))
    assert pictures == ["alloc-free.png", "my-time.png", "time.png"]
    table = rows(read("my work/graphs/alloc-free.csv"))
    assert {row["engine"] for row in table} == {"yours", "knuth", "buddy"}
    assert "Where the bottleneck is" in in_starter("pdftotext analysis.pdf -").stdout
    write("my work/graphs/screenshot.png", "mine")
    in_starter("make clean")
    assert os.listdir("my work/graphs") == ["screenshot.png"]
    assert "analysis.pdf only the starter's outline" in in_starter("make -s grade").stdout


def test_a_starter_builds_its_own_program_with_the_project_gone(language):
    starter("my work", OTHER[language])
    starter("my work", language)
    run("sed -i 's/PROJECT := .*/PROJECT := gone/' 'my work/makefile'")
    command = "make -sB && echo 2 3 9 9 3 3 0 1 1 | ./memtest"
    refusing = in_starter(command).stdout
    assert "A(2,3) = 9, with 44 requests, 44 refused" in refusing and "Try -s" in refusing
    plant("my work", language)
    solved = in_starter(command).stdout
    assert "A(3,3) = 61, with 2432 requests" in solved and "A(1,1)" not in solved
    assert "needs memtest, which is no longer at gone" in in_starter("make run", status=2).stderr


def test_a_released_makefile_is_renewed_unless_it_was_changed_and_then_still_works(language):
    starter("my work", language)
    new = read("my work/makefile")
    parts = (read(ROOT / f"tests/grading/released/{name}.mk") for name in (language, "starter"))
    last = "".join([*new.splitlines(keepends=True)[:2], *parts])
    old = re.sub(r"(?ms)^DRAWN.*?\n\n|^\t@rm.*?\n|^# make report.*?\n", "", last)
    old = old.replace(" report grade", " grade").replace("; ALL=1 draws six more", "")
    old = old.replace(" and the graphs, which leaves the folder to hand in", "")
    for text, expected in (old, new), (last, new), (last + "# mine\n", last + "# mine\n"):
        write("my work/makefile", text)
        starter("my work", language)
        assert read("my work/makefile") == expected
    assert "and run 'make run'." in in_starter("make -s run", status=2).stderr


def test_a_starter_of_version_1_still_runs_and_the_old_paths_lead_to_the_grader():
    shutil.copytree(ROOT / "tests/grader/samples/c", "my work")
    write("my work/makefile", f"#\nexport PROJECT := {ROOT}\n{MAKEFILE_OF_VERSION_1}")
    in_starter("make -s run ARGS='-n 2 -m 3 -o out.csv'")
    assert rows(read("my work/out.csv"))[0]["engine"] == "yours"
    assert "Score: 100/100" in in_starter("make -s grade").stdout
    starter("my work")
    in_starter("make && test -x memtest")
