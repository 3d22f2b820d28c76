"""What make run says of an allocator that is wrong."""

import os
import re
import shlex
import shutil

import pytest

from tests.grading.mistakes import MISTAKES
from tests.grading.planting import in_alloc, make_run, plant, starter
from tests.support.shell import ROOT, read, replace, rows, run, unwrapped, write

ONE_SCREEN = 40
TINY = "-n 1 -m 1"


@pytest.mark.parametrize(
    "mistake, says",
    [
        ("no-header", "uses the size of the request"),
        ("one-side", "stops at free("),
        ("exits", "a call of exit; return NULL instead"),
        ("short-arena", "a power of two, the same calls pass"),
        ("static-arena", "memory from elsewhere"),
        ("two-arenas", "Expected: no second arena"),
    ],
)
def test_a_failure_fits_one_screen_is_not_timed_and_ends_with_a_verdict(mistake, says):
    plant("my work", "c", MISTAKES[mistake].c)
    done = make_run("", status=2)
    assert says in unwrapped(done.stderr) and done.stderr.count("\n") <= ONE_SCREEN
    assert "Next, mend that, and run 'make check " in done.stderr and "] Error 1\n" in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize(
    "language, edit, says",
    [
        ("c", ("(at ^ size) + size <=", "size <="), "warning: buddy_free reads past the arena"),
        ("cpp", ("delete[]", "delete"), "uses delete on memory from new[]"),
    ],
)
def test_a_run_that_passes_warns_of_likely_faults(language, edit, says):
    plant("my work", language, edit)
    messages = make_run(TINY).stderr
    assert says in messages and "memtest: PASSED" in messages


def test_without_check_a_full_arena_and_an_odd_size_are_still_tried(monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_LIBDIR", "nowhere")
    for mistake in "exits", "rounds-down":
        plant("my work", "c", MISTAKES[mistake].c)
        messages = make_run("", status=2).stderr
        assert "Check is missing" in messages and "memtest: FAILED" in messages


def test_a_failure_that_takes_many_calls_keeps_them_and_has_its_own_trace():
    traces = set()
    for count in 5, 50:
        plant("my work", "c", in_alloc(f"static int calls; if (++calls == {count}) abort();"))
        messages = make_run("", status=2).stderr
        trace = re.search(r"\S+\.rep", messages)[0]
        assert read(trace).count("request") == count
        traces.add(trace)
    assert len(traces) == 2 and " calls ..." in messages


@pytest.mark.parametrize(
    "language, code, says",
    [
        ("c", "if (size == 777) *(volatile int *)0 = 1;", "a crash"),
        ("c", "if (size == 777) exit(0);", "exit"),
        ("cpp", "if (length == 777) while (at(0)->size) {}", "hang"),  # which g++ -O2 may delete
    ],
)
def test_a_fault_names_its_request_and_line_and_keeps_the_finished_rows(
    language, code, says, tmp_path
):
    line = plant("my work", language, in_alloc(code, language))
    write("a.rep", "a 1 8\n")
    write("b.rep", "a 1 8\nf 1\na 5 777\na 6 8\n")
    messages = make_run(
        f"-t {tmp_path}/a.rep -t {tmp_path}/b.rep -o {tmp_path}/out", status=2
    ).stderr
    assert "at call 3, #5 = alloc(777)" in messages and says in messages
    assert f"{line} | {code}" in messages and "] Error 1\n" in messages
    assert len(rows(read("out"))) == 2


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_shortest_run_names_the_line_and_its_command_replays_it(
    compiler, tmp_path, monkeypatch
):
    os.symlink(shutil.which(compiler), "gcc")
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    line = plant(
        "my work", "c", in_alloc("if (size == 777) memset(allocator->arena + 70, 0, size / 700);")
    )
    write("it's.rep", "".join(f"a {block} 40\n" for block in range(1, 501)) + "a 0 777\n")
    messages = make_run("-t " + shlex.quote(f"{tmp_path}/it's.rep"), status=2).stderr
    steps = "A = alloc(40) gets offset 64"
    harm = "It writes into a live block: byte 6 of A."
    assert steps in messages and f" {line} | " in messages and harm in messages
    assert "FAILS: a live block changed: byte 6 of A" in messages
    command = next(line for line in messages.splitlines() if line.startswith("  make run"))
    again = run(command, cwd=ROOT, status=2)
    assert "step 2: request B 777" in again.stdout and "byte 6 of A" in again.stderr
    assert os.listdir("my work") == ["BuddyAllocator.c"]


def test_a_failure_that_does_not_repeat_is_called_that(tmp_path):
    plant(
        "my work", "c", in_alloc(f'if (size == 777777 && unlink("{tmp_path}/once") == 0) abort();')
    )
    write("once", "")
    assert "did not repeat" in make_run("-t -", input="a 1 777777\n", status=2).stderr


def test_make_debug_stops_in_the_students_code_at_the_request_that_fails(language):
    size, function = (
        ("size", "buddy_alloc") if language == "c" else ("length", "BuddyAllocator::alloc")
    )
    starter("my work", language)
    plant("my work", language, in_alloc(f"if ({size} == 777) abort();", language))
    write("my work/t.rep", "a 1 8\na 2 777\n")
    output = run("make -s debug ARGS='-t t.rep'", cwd="my work", input="bt\n").stdout
    assert f"#0  {function} (" in output and "=777)" in output


def test_a_fault_that_needs_the_optimiser_is_called_that():
    plant("my work", "c", in_alloc("\n#ifdef __OPTIMIZE__\nabort();\n#endif\n"))
    assert "It fails only when optimised" in make_run(TINY, status=2).stderr
    replace("my work/BuddyAllocator.c", "__OPTIMIZE__", "__STDC__")
    assert "only when optimised" not in make_run(TINY, status=2).stderr
