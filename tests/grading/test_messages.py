"""What make run says of an allocator that is wrong."""

import os
import shlex
import shutil

import pytest

from tests.grading.mistakes import CPP_LISTS, MISTAKES, after, before
from tests.grading.planting import in_alloc, make_run, plant, starter
from tests.support.shell import ROOT, read, replace, rows, run, unwrapped, write

TWO_SCREENS = 48
FULL, TINY = "-w lifetimes -s 96K", "-n 1 -m 1"

# A mistake's name or edit; its language; memtest's options; whether the run fails; and the words.
# fmt: off
CASES = [
    ("twice", "c", "-n 1 -m 3 --max-request 512", True, "left a block on its free list"),
    ("no-header", "c", "-n 2", True, "No room is left for the header"),
    ("rounds-up", "c", TINY, False, "Check how alloc rounds a request up"),
    ("no-split", "c", TINY, False, "It does not split"),
    ("one-side", "c", FULL, False,
     "the buddy of the 128 bytes at offset 128, which lies at offset 0"),
    ("one-merge", "cpp", TINY, False, "After each merge it must try again"),
    ("split-buddy", "cpp", f"{TINY} --max-request 512", True, "one that is split does not count"),
    ("split-beside-free", "c", "-w churn", True, "one that is split does not count"),
    ("exits", "c", FULL, True, "a call of exit; return NULL instead"),
    ("gives-up", "c", FULL, False, "refused a request that it had room for"),
    ("short-arena", "c", FULL, True, "If you round the memory size up, take that much too"),
    ("static-arena", "c", TINY, True, "in buddy_destroy"),
    ("two-arenas", "cpp", TINY, False, "still held an arena"),
    ("loses-large", "c", TINY, False, "It loses memory"),
    ("wrong-half", "c", "-w churn -s 96K --scale 256K", True, "starts at the lower of the two"),
    (("^ size)->is_free", "+ size)->is_free"), "cpp", TINY, False, "offset XOR its size"),
    (before("block->size > wanted", "found > 2 * wanted &&"), "c", TINY, False, "twice its size"),
    (("char[total]", "char(total)"), "cpp", TINY, True, "took 1 byte, at BuddyAllocator.cpp:17"),
    (("(char *)block + block", "block + block"), "c", TINY, True, "24 times as far as the middle"),
    (after("sizeof(BlockHeader)", "* 24"), "cpp", TINY, False, "lies 576 bytes into its block"),
    (("HEADER = 64", "HEADER = 0"), "c", "-n 2 -m 2", False, "returns the header's own address"),
    (before(CPP_LISTS, "if (size < total) arena[(offset ^ size) + 40] = 0;"), "cpp",
     "-n 1 -m 3 -s 96K", True, "because your constructor took that many"),
    (("(at ^ size) + size <=", "size <="), "c", TINY, False,
     "warning: buddy_free reads past the arena"),
    (("delete[]", "delete"), "cpp", TINY, False, "uses delete on memory from new[]"),
    (in_alloc("static int calls; if (++calls == 50) abort();"), "c", f"{TINY} --max-request 128",
     True, "has 50 requests"),
]
# fmt: on


@pytest.mark.parametrize("edit, language, options, fails, says", CASES)
def test_a_planted_mistake_is_named_within_two_screens(edit, language, options, fails, says):
    plant("my work", language, getattr(MISTAKES[edit], language) if edit in MISTAKES else edit)
    messages = make_run(f"-e yours --repeat 1 {options}", status=2 if fails else 0).stderr
    assert says in unwrapped(messages) and messages.count("\n") <= TWO_SCREENS
    assert ("] Error 1\n" in messages) == fails


@pytest.mark.parametrize(
    "code, says",
    [("*(volatile int *)0 = 1;", "a crash"), ("exit(0);", "exit"), ("for (;;);", "hang")],
)
def test_a_fault_names_its_request_and_line_and_keeps_the_finished_rows(code, says, tmp_path):
    line = plant("my work", "c", in_alloc(f"if (size == 777) {code}"))
    write("a.rep", "a 1 8\n")
    write("b.rep", "a 1 8\nf 1\na 5 777\na 6 8\n")
    messages = make_run(
        f"-t {tmp_path}/a.rep -t {tmp_path}/b.rep -o {tmp_path}/out", status=2
    ).stderr
    assert "at request 3 (alloc of 777 bytes, id 5)" in messages and says in messages
    assert f"At BuddyAllocator.c:{line}, in buddy_alloc" in messages and "] Error 1\n" in messages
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
    steps = "step 1: request A 40 gets offset 64 step 2: request B 777 gets offset 1088"
    assert f"{steps} FAILS: a live block changed: byte 6 of A" in unwrapped(messages)
    assert (
        f"In step 2, BuddyAllocator.c:{line}, in buddy_alloc, writes into a live block" in messages
    )
    command = next(line for line in messages.splitlines() if line.startswith("  make run"))
    again = run(command, cwd=ROOT, status=2)
    assert "step 2: request B 777 gets" in again.stdout and "byte 6 of A" in again.stderr
    assert os.listdir("my work") == ["BuddyAllocator.c"]


def test_a_failure_that_does_not_repeat_is_called_that(tmp_path):
    plant("my work", "c", in_alloc(f'if (size == 777 && unlink("{tmp_path}/once") == 0) abort();'))
    write("once", "")
    assert "did not repeat" in make_run("-t -", input="a 1 777\n", status=2).stderr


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
    assert "it fails only when optimised" in make_run(TINY, status=2).stderr
    replace("my work/BuddyAllocator.c", "__OPTIMIZE__", "__STDC__")
    assert "only when optimised" not in make_run(TINY, status=2).stderr
