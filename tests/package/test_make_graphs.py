"""make graphs: its status and its warnings, with a stand-in for the long measuring."""

import os

from tests.grading.planting import NO_FREE, plant
from tests.support.shell import ROOT, read, run, write

# Writes one row that suits both graphs of a student's report, with a noisy time and two warnings.
MEMTEST = """#!/bin/sh
echo "memtest: warning: yours refused 3 requests" >&2
echo "memtest: warning: the machine was busy: the passes took $$ ns" >&2
echo engine,workload,n,m,allocations,total_seconds,total_seconds_min,free_blocks,ns_per_alloc,\\
ns_per_alloc_min,ns_per_free
echo yours,ackerman,2,3,44,0.5,0.1,8,20,5,30
"""


def draw_with(memtest, **options):
    write("memtest", memtest)
    os.chmod("memtest", 0o755)
    return run('ROUNDS=2 "$ROOT/analysis/graphs" ./memtest out yours few', **options)


def test_a_warning_is_shown_once_however_many_rounds_and_graphs_give_it():
    said = draw_with(MEMTEST).stderr
    warnings = "refused 3 requests", "the machine was busy", "too noisy to compare"
    assert [said.count(warning) for warning in warnings] == [1, 1, 1]
    assert read("out/sweep.csv").count("\nyours,") == 2


def test_a_warning_that_only_a_later_round_gives_is_shown():
    later = 'if [ -e called ]; then echo "memtest: warning: new" >&2; fi; : >called\n'
    assert draw_with(MEMTEST + later).stderr.count("warning: new") == 1


def test_a_measurement_that_fails_says_why_and_leaves_the_earlier_graph():
    write("out/time.png", "earlier")
    said = draw_with(MEMTEST + "echo 'memtest: corrupt memory' >&2; exit 1", status=1).stderr
    assert "corrupt memory" in said and "still there" in said
    assert os.listdir("out") == ["time.png"] and read("out/time.png") == "earlier"


def test_the_graphs_of_a_faulty_allocator_are_drawn_and_the_command_fails():
    plant("my work", "c", NO_FREE)
    memtest = f"--memtest={ROOT}/build/memtest-yours"
    done = run(ROOT / "tests/yours", "--folder=my work", memtest, "--", "echo", "drawn", status=1)
    assert done.stdout == "drawn\n" and "memtest: FAILED" in done.stderr
