"""tests/grade gives sound allocators full marks, and each mistake loses the item that names it."""

import subprocess
from pathlib import Path

import pytest

from tests.grading.mistakes import MISTAKES
from tests.grading.planting import LEAK, NO_FREE, SAMPLES, copy_project, grade, grade_on_one_core
from tests.grading.planting import in_alloc, on_one_core, plant, score
from tests.support.shell import ROOT, assert_error, unwrapped


def test_our_allocator_and_both_textbook_ones_score_100():
    copy_project(Path("project"))
    done = grade("project", SAMPLES / "c", SAMPLES / "cpp")
    assert done.scores == {"project": 100, "c": 100, "cpp": 100}
    for row in done.rows.values():
        assert float(row["ns_per_pair"]) > 0 and "NOT THE STUDENT'S WORK" in row["note"]
    assert "warning" not in done.stdout
    assert "Handed in (not scored): makefile yes, main file yes, analysis.pdf yes." in done.stdout
    assert done.stdout.endswith("\nScore: 100/100\n")


def test_other_correct_designs_score_100():
    score("--min-score=100", "--class", ROOT / "tests/planted/designs")


def test_all_that_an_allocator_took_is_judged():
    wide = "self->total = (memory_size", "self->total = (4 * memory_size"
    never_merges = "!buddy->is_free ||", "buddy ||"
    plant("wide", "c", wide)
    plant("both", "c", wide, never_merges)
    plant("unmerged", "c", never_merges)
    plant("halves-384k", "cpp", ("total(basic_block_size)", "total(total_memory_length)"))
    done = score("wide", "both", "unmerged", "halves-384k")
    assert done.rows["halves-384k"]["odd_memory"] == "0"
    assert done.scores["both"] <= done.scores["unmerged"] == 64
    assert (done.rows["wide"]["null_when_full"], done.rows["wide"]["recovery"]) == ("4", "5")


@pytest.mark.parametrize("name", MISTAKES)
def test_a_planted_mistake_loses_the_item_that_names_it(name, language):
    mistake = MISTAKES[name]
    few = "".join(f"1 {item}\n" for item in sorted({mistake.lost, mistake.kept, "arena_returned"}))
    plant("s", language, getattr(mistake, language), uses_std="lists[" in mistake.says)
    done = grade("--timeout=0.2", "s", points=few)
    assert done.rows["s"][mistake.lost] == "0" and done.rows["s"][mistake.kept] != "0", done.stdout
    assert mistake.says in unwrapped(done.stdout)
    assert name != "two-arenas" or done.rows["s"]["arena_returned"] == "0"


def test_blocks_that_are_too_large_cost_no_item_of_merging(language):
    edits = {
        "c": ("while (block->size > wanted)", "while (found > 2 * wanted && block->size > wanted)"),
        "cpp": (
            "while (size > b",
            "if (size / 4 >= basic && size / 4 - 24 >= length) while (size > b",
        ),
    }
    plant("s", language, edits[language])
    report = grade("s").stdout
    assert "Cause 1, found in the calls of 1 failed item (8 points): splitting." in report
    assert "lie in the block of" in unwrapped(report) and "Score: 92/100" in report


def test_a_merge_with_a_split_buddy_is_found_whichever_half_is_handed_out_first():
    lists_upper = "insert(allocator, (char *)block + block->size, block->size);"
    lists_lower = """size_t half = block->size;
        if (half < found / 2) {
            insert(allocator, block, half);
            block = (Block *)((char *)block + half);
            *block = (Block){0, half, 0};
        } else """
    plant("s", "c", MISTAKES["split-buddy"].c, (lists_upper, lists_lower + lists_upper))
    assert score("s", points="1 split_buddy\n2 splitting").scores == {"s": 2}


def test_blocks_that_lie_far_apart_are_still_refused_rightly():
    edits = [(f"{text} at", f"{text} 16 * at") for text in ["self->arena +", "(allocator->arena +"]]
    edits += [("arena + at,", "arena + 16 * at,"), ("arena + (at ^", "arena + 16 * (at ^")]
    edits += [
        ("block + block->size", "block + 16 * block->size"),
        ("->arena);\n    size_t", "->arena) / 16;\n    size_t"),
    ]
    plant("s", "c", ("malloc(self", "malloc(16 * self"), *edits)
    assert score("s", points="1 null_when_full").scores == {"s": 1}


@pytest.mark.parametrize(
    "edit, warning",
    [
        (("delete[]", "delete"), "BuddyAllocator::~BuddyAllocator uses delete"),
        (("size < total && ", ""), "BuddyAllocator::free reads past the arena"),
    ],
)
def test_a_likely_fault_is_warned_of_at_no_cost(edit, warning):
    line = plant("s", "cpp", edit)
    assert f"BuddyAllocator.cpp:{line}: warning: {warning}" in grade("--min-score=100", "s").stdout


def test_a_write_past_an_array_from_malloc_costs_one_item():
    plant(
        "s", "c", ("calloc(1, sizeof *self);", "memset(malloc(sizeof *self), 0, sizeof *self + 1);")
    )
    done = grade("s")
    assert done.scores == {"s": 97} and "no write outside its own memory" in done.stdout


def test_an_arena_beyond_the_graders_limit_is_called_that():
    plant("s", "c", ("malloc(self->total)", "malloc(2000u << 20)"))
    assert "MiB refused it memory" in unwrapped(grade("s", points="1 splitting").stdout)


def test_a_malloc_wrapper_and_a_bump_allocator_get_few_points():
    bump = """static size_t top;
        size = (size + 7) & ~7;
        return top + size > allocator->total ? NULL : allocator->arena + (top += size) - size;"""
    plant("wrapper", "c", in_alloc("return malloc(size);"))
    plant("bump", "c", in_alloc(bump), NO_FREE)
    scores = score("wrapper", "bump").scores
    assert scores["wrapper"] == 0 and scores["bump"] <= 30


def test_a_chatty_allocator_keeps_its_score_beside_a_dozen_busy_loops(language, monkeypatch):
    """With the limit at a tenth, the loops stretch a test far past it on the wall's clock. They
    begin once it is built."""
    chatter = {
        "c": 'printf("%900zu\\n", size); fflush(stdout);',
        "cpp": "std::cerr << std::string(900, '-');",
    }
    wake = 'static int once; if (!once++) fclose(fopen(getenv("BUSY"), "w"));'
    plant("s", language, in_alloc(wake + chatter[language], language), uses_std=True)
    monkeypatch.setenv("BUSY", str(Path("busy").resolve()))
    loop = "until [ -e busy ]; do sleep 0.1; done; exec timeout 3 sh -c 'while :; do :; done'"
    loops = [subprocess.Popen(loop, shell=True, preexec_fn=on_one_core) for _ in range(12)]
    try:
        report = grade_on_one_core("--timeout=0.3", "s", points="1 ackerman\n1 random_stress")
    finally:
        for each in loops:
            each.terminate()
            each.wait()
    assert "Score: 2/2" in report


def test_an_instructor_can_reweight_the_table():
    plant("s", "c", LEAK)
    points = "\ufeff2.5 Splitting\r\n10\tarena_returned  No leak # yet\r\n"
    assert "Score: 2.5/12.5\n" in score("s", points=points).stdout
    assert_error(
        grade("s", points="5 splitting\n5 speling\n", status=1), "points:2: 'speling' is none of"
    )


def test_a_score_below_the_minimum_gives_status_3():
    plant("s", "c", LEAK)
    for least, status in (97, 0), (97.5, 3):
        score(f"--min-score={least}", "s", points="97 splitting\n3 arena_returned", status=status)


def test_a_points_file_of_version_1_gives_the_columns_of_version_1():
    names = """usable_blocks boundary_sizes rounding basic_block splitting merge_any_order
        merge_to_top split_buddy null_when_full recovery odd_memory one_arena arena_returned
        ackerman random_stress""".split()
    points = map("{} {}\n".format, [7, 5, 5, 4, 8, 12, 10, 8, 5, 5, 6, 3, 3, 9, 10], names)
    old, new = score(SAMPLES / "c", points="".join(points)), score(SAMPLES / "c")
    assert old.scores == {"c": 100} and "dirty_memory" not in old.rows["c"]
    for done in old, new:
        assert list(done.rows["c"])[:19] == ["student", "score", *names, "ns_per_pair", "problem"]
