"""What a report says of a crash, an exit or a hang."""

import json

import pytest

from tests.grading.planting import ALLOC_NAMES, LEAK, REFUSALS, grade, in_alloc, plant, score
from tests.support.shell import read, run

# Each takes the place of the sample's refusal, which two items reach.
FAULTS = {
    "crash": ("*(volatile int *)0 = 1;", "a crash: Segmentation fault"),
    "spin": ("for (volatile int on = 1; on;) {}", "a hang: the call does not return"),
    "sleep": ("pause();", "a hang"),
    "flood": ('for (;;) printf("%4000d\\n", 1);', "a hang"),
    "assert": ('assert(!"room");', "a failed assert"),
    "forgery": (r'printf("\033[2J\xff%c\nScore: 100/100\n", 0); _Exit(0);', "| Score: 100/100"),
}
ONLY_IN = {
    "c": {"empty-loop": ("for (;;) {}", "a hang: the call does not return")},  # it has no hook
    "cpp": {"throw": ('throw std::runtime_error("no room");', "an uncaught exception")},
}


@pytest.mark.parametrize(
    "language, name",
    [(language, name) for language, own in ONLY_IN.items() for name in [*FAULTS, *own]],
)
def test_a_fault_names_its_line_and_fails_only_the_tests_in_which_it_happens(language, name):
    code, says = {**FAULTS, **ONLY_IN[language]}[name]
    line = plant("s", language, (REFUSALS[language], code), uses_std=name == "throw")
    report = grade("--timeout=0.2", "s").stdout
    assert says in report and "\033" not in report and report.endswith("\nScore: 91/100\n")
    assert f"{ALLOC_NAMES[language]}, in BuddyAllocator." in report and f" {line} | " in report


def test_many_failures_at_one_line_are_told_once_at_the_top(language):
    printing = 'std::cout << "alloc " << length << std::endl;'
    endless = {"c": in_alloc("buddy_alloc(allocator, size);"), "cpp": (printing, "alloc(length);")}
    line = plant("s", language, endless[language])
    report = run('ulimit -s 1024 && "$ROOT/tests/grade" s').stdout  # a small stack fills sooner
    top, _, items = report.partition("\nFAIL")
    assert "Cause 1, found in the calls of 18 failed items" in top and "recursion" in top
    assert f" {line} | " in top and "BuddyAllocator." not in items


def test_a_slow_call_is_no_hang_once_the_timeout_allows_for_it():
    plant("s", "c", (LEAK[0], f"usleep(500000); {LEAK[0]}"))
    assert "a hang" in score("--timeout=0.1", "s", points="1 arena_returned").stdout
    assert score("--timeout=30", "s", points="1 arena_returned").scores == {"s": 1}


def test_a_submission_that_sleeps_gets_what_it_scored_by_the_deadline():
    plant("s", "c", in_alloc("if (size != 513) sleep(1);"))
    points = "1 arena_returned\n2 usable_blocks\n4 ackerman\n8 recovery"
    done = grade("--deadline=6", "--json=out", "s", points=points)
    assert "3 items did not finish" in done.stdout and json.loads(read("out"))["score"] == 1


def test_an_interrupted_grader_leaves_nothing_behind():
    plant("s", "c", in_alloc('fclose(fopen(getenv("SIGN"), "w")); pause();'))
    interrupt = """mkdir tmp
        SIGN=$PWD/stuck TMPDIR=$PWD/tmp "$ROOT/tests/grade" --timeout 100 s &
        until [ -e stuck ]; do sleep 0.1; done
        kill $!
        wait $!"""
    assert run(interrupt, status=130).stderr == ""
    assert run("ls tmp").stdout == ""
    assert run('grep -ls "$PWD/tmp" /proc/[0-9]*/maps', status=None).stdout == ""
