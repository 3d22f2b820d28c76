"""A report finds the wrong call by experiment, and leads to the line of the mistake."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.grading.planting import NO_FREE, grade, grade_on_one_core, in_alloc, make_run
from tests.grading.planting import on_one_core, plant
from tests.grading.slips import CPP, DESIGNS, SLIPS, STAYS_LISTED, STUCK_WALK
from tests.support.shell import replace, rows, unwrapped, write

MOST_CALLS = 14
MOST_LINES = 5


def quoted(report):
    return re.findall(r"(?m)^ +\d+ \| (.*)", report)


@pytest.mark.parametrize("name", SLIPS)
def test_a_slip_gets_a_true_fact_and_its_line_in_a_short_run(name):
    slip = SLIPS[name]
    if slip.design == CPP:
        plant("s", "cpp")
    else:
        shutil.copytree(slip.design, "s")
    for edit in slip.edits:
        replace(min(Path("s").glob("*.c*")), *edit)
    report = grade("--timeout=0.15", "s", points=f"1 {slip.item}").stdout
    cause = report.partition("\nFAIL ")[0]
    assert slip.fact in unwrapped(cause), cause
    assert any(slip.line in line for line in quoted(cause)), cause
    assert len(quoted(cause)) <= MOST_LINES
    assert len(re.findall(r"(?m)^    (\w+ = )?(alloc|free)\(", cause)) <= MOST_CALLS


def test_live_blocks_that_stay_listed_and_a_flag_that_is_never_read_are_no_faults():
    unread = "buddy->is_free ||", "is_listed(allocator, buddy, size) ||"
    is_listed = """static int is_listed(BuddyAllocator *self, Block *block, size_t size) {
        Block *each = *list_for(self, size);
        while (each && each != block) each = each->next;
        return each != NULL;
    }
    BuddyAllocator *buddy_create"""
    sound = [unread, ("BuddyAllocator *buddy_create", is_listed), ("block->is_free = 0;", "")]
    plant("listed", "c", *STAYS_LISTED)
    plant("sound", "c", *sound)
    plant("faulty", "c", *sound, ("at &= ~size;", ""))
    done = grade("listed", "sound", "faulty", points="1 random_stress")
    assert done.scores == {"listed": 1, "sound": 1, "faulty": 0}
    assert "free(B)    <- the first wrong call" in done.stdout and "its is_free" not in done.stdout


def test_only_items_whose_short_runs_lead_to_one_line_share_a_cause():
    plant("s", "c", ("at += size;", "break;"), ("at &= ~size;", ""))
    report = grade("s", points="1 merge_to_top\n1 random_stress\n4 odd_memory").stdout
    assert "Cause 1, found in the calls of 1 failed item (4 points): odd_memory." in report
    assert "of 2 failed items (2 points): merge_to_top, random_stress." in report
    assert "Did: With -b 128 -s 393216" in report


def test_a_full_arena_does_not_shrink_into_an_oversized_request_with_its_own_fault():
    oversized = "if (size > allocator->total) return allocator->arena + allocator->total;\n"
    plant("s", "c", ("return NULL;", "return (char *)HEADER;"), in_alloc(oversized))
    cause = grade("s", points="1 recovery").stdout
    assert "return (char *)HEADER;" in quoted(cause) and "if (size >" not in cause


def test_a_free_is_not_blamed_for_a_merge_that_comes_later():
    shutil.copytree(DESIGNS / "lazy", "s")
    replace("s/BuddyAllocator.cpp", "lower->bytes *= 2;", "lower->bytes *= 4;")
    report = grade("s", points="1 merge_to_top").stdout
    assert "No line is proved wrong" in report and "first wrong call" not in report


def test_a_call_that_is_only_slow_is_not_called_a_hang():
    slow = "for (volatile size_t turn = 0; turn < 4 * size; turn++) {}"
    plant("s", "c", in_alloc(slow), ("at &= ~size;", "size *= 2; break;"))
    report = grade("s", points="1 merge_to_top").stdout
    assert "free(A)    <- the first wrong call" in report and "hang" not in report


def test_a_busy_machine_gets_the_same_report():
    plant("s", "c", STUCK_WALK)
    words = "--timeout=0.15", "s"
    points = "1 merge_any_order\n1 split_buddy"
    quiet = grade(*words, points=points).stdout
    with subprocess.Popen(
        ["timeout", "60", "sha1sum", "/dev/zero"], preexec_fn=on_one_core
    ) as load:
        try:
            busy = grade_on_one_core(*words, points=points)
        finally:
            load.terminate()
    assert busy == quiet and "of 2 failed items" in quiet


def test_without_gdb_the_map_shows_what_alloc_handed_out(tmp_path, monkeypatch):
    write("gdb", "#!/bin/sh\nexit 1\n")
    os.chmod("gdb", 0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    plant("my work", "c", NO_FREE)
    done = make_run("-e yours -n 1 -m 1 -o -", status=2)
    maps = "before | A 128 | 128 | 256 | after | ? 128 | 128 | 256 | memtest could not find"
    assert maps in unwrapped(done.stderr) and "return BUDDY_OK;" in quoted(done.stderr)[0]
    assert rows(done.stdout)[0]["peak_reserved_bytes"] == ""


@pytest.mark.parametrize(
    "design, lists",
    [("lazy", "levels[0]: 0, 128"), ("orders", "heads[1]: 0"), ("table", "rings[1]: 0")],
)
def test_steps_shows_the_lists_of_each_design_in_its_own_names(design, lists):
    shutil.copytree(DESIGNS / design, "my work")
    steps = make_run("-e yours -s 1K -t - --steps", input="a 1 1\na 2 200\nf 1\n").stdout
    assert f"  free  {lists}   " in steps.partition("step 3")[2]
