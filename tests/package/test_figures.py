"""make analysis, in a copy of the pages that it writes."""

import re

import pytest

from tests.support.shell import ROOT, assert_error, read, run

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


def test_the_pages_and_the_two_page_report_agree_with_the_published_run():
    run(f"{TYPESET} && {SAME_PAGES}")
    words = run(WORDS).stdout
    assert sorted(words.split()) == sorted(run(WORDS, cwd=ROOT).stdout.split())
    assert re.search(r"Pages: +2\n", run("pdfinfo analysis/analysis.pdf").stdout)
    assert 300 < len(words.split()) <= 500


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
