"""make analysis, in a copy of the pages that it writes."""

import re

import pytest

from tests.support.shell import ROOT, assert_error, read, rows, run

SAME_PAGES = 'cmp "$ROOT/README.md" README.md && diff -r "$ROOT/docs" docs'
TYPESET = "python3 analysis/figures publish build"
WORDS = "pdftotext analysis/analysis.pdf -"


@pytest.fixture(autouse=True)
def copy_of_the_pages(scratch, monkeypatch):
    run('mkdir -p "a copy/build" && cd "a copy" && cp -r "$ROOT"/README.md "$ROOT"/docs .')
    monkeypatch.chdir("a copy")
    run('cp -r "$ROOT"/analysis "$ROOT"/grader .')


def measure_with(sed_script):
    """As if `make bench` had measured the published run, with one change."""
    run("cp analysis/machine.csv build")
    run(f"sed -E '{sed_script}' analysis/bench.csv >build/bench.csv")


def assert_that_the_graphs_got_the_runs_figures():
    medians = {
        (row["part"], row["case"], row["engine"], row["unit"]): float(row["median"])
        for row in rows(read("analysis/bench.csv"))
    }
    sweep, holes, trace = (
        rows(read(f"build/analysis/{name}.csv"))[-1] for name in ("time", "alloc-free", "speed")
    )
    run_name = f"A({sweep['n']},{sweep['m']})"
    for row, column, part, case, unit, factor in [
        (sweep, "total_seconds", "sweep", run_name, "ms", 1e-3),
        (sweep, "ns_per_pair", "sweep", run_name, "ns/pair", 1),
        (holes, "ns_per_alloc", "holes", holes["free_blocks"], "alloc", 1),
        (holes, "ns_per_free", "holes", holes["free_blocks"], "free", 1),
        (trace, "ns_per_pair", "traces", trace["workload"], "ns/pair", 1),
    ]:
        median = medians[part, case, row["engine"], unit]
        assert float(row[column]) == pytest.approx(factor * median)


def test_the_pages_and_the_two_page_report_agree_with_the_published_run():
    run(f"{TYPESET} && {SAME_PAGES}")
    words = run(WORDS).stdout
    assert sorted(words.split()) == sorted(run(WORDS, cwd=ROOT).stdout.split())
    assert re.search(r"Pages: +2\n", run("pdfinfo analysis/analysis.pdf").stdout)
    assert 300 < len(words.split()) <= 500
    assert_that_the_graphs_got_the_runs_figures()


def test_a_new_run_reaches_the_readme_the_manual_and_the_report():
    measure_with(
        r"s/^((traces,mean,exact,. requested|speed,churn,knuth,ns.pair)),[^,]*/\1,777.0000/"
    )
    run(TYPESET)
    for text in read("README.md"), read("docs/performance.md"), run(WORDS).stdout:
        assert "777" in text


def test_a_run_that_lacks_a_part_changes_no_page():
    measure_with(r"/^sweep,/d; s/^(speed,churn,buddy,ns.pair),[^,]*/\1,1/")
    assert_error(run(TYPESET, status=1), "the run lacks the part 'sweep'")
    run(f'{SAME_PAGES} && cmp "$ROOT/analysis/bench.csv" analysis/bench.csv')
