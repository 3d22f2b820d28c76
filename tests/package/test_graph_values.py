"""The values that each graph draws, panel by panel. No two columns of a CSV here are alike, so a
graph that draws the wrong one fails."""

import pytest

from tests.package.plotting import GAP, draw, panels_in, plotted, words_in
from tests.support.shell import ROOT, read, run, write

SWEEP = """\
engine,workload,n,m,allocations,refused,total_seconds,total_seconds_min,total_seconds_max,\
ns_per_pair,ns_per_pair_min,ns_per_pair_max
knuth,ackerman,2,3,1000,0,0.5,0.4,0.7,30,28,35
buddy,ackerman,2,3,1000,0,0.25,0.2,0.3,12,11,15
knuth,ackerman,2,4,2000,0,1.5,1.25,2,40,36,41
buddy,ackerman,2,4,2000,7,0.01,0.01,0.01,2,2,2
knuth,ackerman,3,5,50000,0,9,8,12,60,50,70
buddy,ackerman,3,5,50000,0,6,5,6.5,90,20,95
"""
HOLES = """\
engine,workload,allocations,free_blocks,ns_per_pair,ns_per_alloc,ns_per_alloc_min,ns_per_alloc_max,\
ns_per_free,ns_per_free_min,ns_per_free_max
knuth,holes,99,8,77,21,20,23,35,31,36
buddy,holes,99,8,66,11,10,14,17,15,22
knuth,holes,999,64,88,26,24,29,4000,3900,4500
"""
SIZES = """\
engine,workload,block_size,memory_size,ns_per_pair,ns_per_pair_min,ns_per_pair_max,\
peak_requested_bytes,peak_reserved_bytes,served_share,chunk_efficiency
knuth,churn,32,65536,31,30,34,1000,1250,0.9,0.8
buddy,churn,32,65536,14,12,15,1000,1500,0.7,0.6
knuth,churn,256,16384,25,21,26,1000,3000,0.5,0.3
buddy,churn,256,16384,9,8,13,1000,4000,0.4,0.25
"""
WORKLOADS = """\
engine,workload,memory_size,refused,ns_per_pair,ns_per_pair_min,ns_per_pair_max,fit_ratio
knuth,fill,4096,0,40,38,44,2.5
buddy,fill,4096,0,20,17,21,1.75
knuth,grow,4096,0,90,30,95,3.25
buddy,grow,4096,0,12,11,15,1.5
"""
# A is 3K in a block of 4K, and B is 1.5K in one of 2K. Then C is refused, and A released.
PLACEMENTS = """\
engine,step,op,id,size,offset,reserved_bytes,block_size,memory_size
buddy,1,a,A,3072,0,4096,128,16384
buddy,2,a,B,1536,4096,2048,128,16384
buddy,3,a,C,20480,,,128,16384
buddy,4,f,A,3072,0,4096,128,16384
"""
GREY, BLUE, PALE = "0xa9b4bf", "0x0072b2", "0xf4d9d2"


def ranges(*spans):
    """The upright lines that go from each (x, low, high)."""
    return "", [(x, low, 0, pytest.approx(high - low)) for x, low, high in spans]


def assert_in_order(words, *texts):
    places = [words.index(f"({text})") for text in texts]
    assert places == sorted(places)


def test_time_draws_the_whole_run_and_then_the_allocators_share():
    write("csv", SWEEP)
    whole_run, allocator_alone = plotted("time", "csv")
    cross = "", [(2000, 0.97)]
    assert whole_run == [
        ("knuth", [(1000, 0.5), (2000, 1.5), GAP, (50000, 9)]),
        ("buddy", [(1000, 0.25), GAP, (50000, 6)]),
        ranges((1000, 0.4, 0.7), (2000, 1.25, 2), (50000, 8, 12)),
        ranges((1000, 0.2, 0.3), (50000, 5, 6.5)),
        cross,
    ]
    assert allocator_alone == [
        ("knuth", [(1000, 30e-6), (2000, 80e-6), GAP, (50000, 3e-3)]),
        ("buddy", [(1000, 12e-6)]),
        ranges((1000, 28e-6, 35e-6), (2000, 72e-6, 82e-6), (50000, 2.5e-3, 3.5e-3)),
        ranges((1000, 11e-6, 15e-6), (50000, 1e-3, 4.75e-3)),
        ("", [(50000, 1e-3, "?")]),
        cross,
    ]
    labels = "whole run: with filling and checking", "the allocator alone: alloc and free"
    words = words_in("time", "csv")
    assert_in_order(words, "A(2,3)", "A(2,4)", "A(3,5)")
    assert_in_order(words, *labels)
    assert_in_order(words_in("time", "csv", "my label"), "my label", labels[1])


def test_time_per_pair_draws_ns_per_pair_against_the_pairs():
    write("csv", SWEEP)
    assert plotted("time-per-pair", "csv") == [
        [
            ("knuth", [(1000, 30), (2000, 40), GAP, (50000, 60)]),
            ("buddy", [(1000, 12)]),
            ranges((1000, 28, 35), (2000, 36, 41), (50000, 50, 70)),
            ranges((1000, 11, 15), (50000, 20, 95)),
            ("", [(50000, 20, "?")]),
            ("", [(2000, 0.97)]),
        ]
    ]


def test_an_engines_line_ranges_and_marks_all_have_its_colour():
    write("csv", SWEEP)
    draw("time-per-pair", "csv", "out.svg")
    curves = read("out.svg").split('id="gnuplot_plot_')[1:]
    knuths, buddys = "".join(curves[0::2]), "".join(curves[1::2])
    # gnuplot puts single quotes around the colour of what it draws, and double ones elsewhere.
    orange, blue, cross = "'rgb(230, 159,   0)'", "'rgb(  0, 114, 178)'", "#gpPt1'"
    assert orange in knuths and blue not in knuths and cross not in knuths
    assert blue in buddys and orange not in buddys and cross in buddys


def test_alloc_free_draws_alloc_and_then_free_against_the_free_blocks():
    write("csv", HOLES)
    alloc, free = plotted("alloc-free", "csv")
    assert alloc == [
        ("knuth", [(8, 21), (64, 26)]),
        ("buddy", [(8, 11)]),
        ranges((8, 20, 23), (64, 24, 29)),
        ranges((8, 10, 14)),
    ]
    assert free == [
        ("knuth", [(8, 35), (64, 4000)]),
        ("buddy", [(8, 17)]),
        ranges((8, 31, 36), (64, 3900, 4500)),
        ranges((8, 15, 22)),
    ]
    assert_in_order(words_in("alloc-free", "csv"), "one alloc (ns)", "one free (ns)")


def test_block_size_draws_time_and_then_waste_against_the_block_size():
    write("csv", SIZES)
    time, waste = plotted("block-size", "csv")
    assert time == [
        ("knuth", [(32, 31), (256, 25)]),
        ("buddy", [(32, 14), (256, 9)]),
        ranges((32, 30, 34), (256, 21, 26)),
        ranges((32, 12, 15), (256, 8, 13)),
    ]
    assert waste == [
        ("knuth", [(32, 1.25), (256, 3)]),
        ("buddy", [(32, 1.5), (256, 4)]),
        ranges((32, 1.25, 1.25), (256, 3, 3)),
        ranges((32, 1.5, 1.5), (256, 4, 4)),
    ]
    labels = "time per pair (ns)", "peak bytes reserved / peak bytes requested"
    assert_in_order(words_in("block-size", "csv"), *labels)


def test_efficiency_draws_the_share_served_and_then_the_chunks_at_each_size():
    def tops(panel):
        return [(title, [bar[:2] for bar in bars]) for title, bars in panel]

    write("csv", SIZES)
    served, chunks = map(tops, plotted("efficiency", "csv"))
    # 16K is at x = 1 and 64K at 2, with knuth's bar left of that and buddy's right.
    assert served == [("knuth", [(1.79, 90), (0.79, 50)]), ("buddy", [(2.21, 70), (1.21, 40)])]
    assert chunks == [("", [(1.79, 80), (0.79, 30)]), ("", [(2.21, 60), (1.21, 25)])]
    words = words_in("efficiency", "csv")
    assert_in_order(words, "16K", "64K")
    labels = "share of requested chunks served (%)", "chunks requested / chunks reserved (%)"
    assert_in_order(words, *labels)


def bars(*lengths_and_colours):
    """Each engine's bar is in a row of its own: the first in row 1."""
    return "", [
        (0, row, 0, length, pytest.approx(row - 0.36), pytest.approx(row + 0.36), colour)
        for row, (length, colour) in enumerate(lengths_and_colours, 1)
    ]


def test_engines_draws_each_engines_time_in_a_panel_for_each_workload():
    write("csv", WORKLOADS)
    fill, grow = plotted("engines", "csv")
    assert fill == [
        bars((40, GREY), (20, BLUE)),
        ("", [(38, 1, 44 - 38, 0), (17, 2, 21 - 17, 0)]),
        ("", [(44, 1, "40.0"), (21, 2, "20.0")]),
        ("", [(0, 1, "knuth"), (0, 2, "buddy")]),
    ]
    # knuth's time is noisy: its bar is its fastest pass, and its range is cut off at 39.
    assert grow == [
        bars((30, PALE), (12, BLUE)),
        ("", [(30, 1, 39 - 30, 0), (11, 2, 15 - 11, 0)]),
        ("", [(39, 1, "30.0 to 95.0 ?"), (15, 2, "12.0")]),
    ]
    assert_in_order(words_in("engines", "csv"), "fill", "grow")


def test_memory_draws_each_engines_fit_ratio_in_a_panel_for_each_workload():
    write("csv", WORKLOADS)
    fill, grow = plotted("memory", "csv")
    assert fill == [
        bars((2.5, GREY), (1.75, BLUE)),
        ("", [(2.5, 1, "2.50"), (1.75, 2, "1.75")]),
        ("", [(0, 1, "knuth"), (0, 2, "buddy")]),
    ]
    assert grow == [
        bars((3.25, GREY), (1.5, BLUE)),
        ("", [(3.25, 1, "3.25"), (1.5, 2, "1.50")]),
    ]


def test_arena_draws_each_block_from_its_birth_to_its_death_in_a_panel_for_each_run():
    write("csv", PLACEMENTS + "knuth,1,a,A,3072,8192,4096,128,16384\n")
    [(_, buddy)], [(_, knuth)] = plotted("arena", "csv")
    # The first and the last step, and the start and the end in KiB.
    assert [box[2:] for box in buddy] == [(1, 4, 0, 4), (2, 5, 4, 6)]
    assert [box[2:] for box in knuth] == [(1, 5, 8, 12)]
    assert_in_order(words_in("arena", "csv"), "buddy", "1 refused", "knuth")


def test_steps_draws_each_kind_of_block_in_the_row_of_each_step():
    def spans(curve):
        """The key's text, and each box's row, start and end in K."""
        title, boxes = curve
        return title, [(row, 16 * start, 16 * end) for _, row, start, end, _, _ in boxes]

    write("csv", PLACEMENTS)
    [curves] = plotted("steps", "csv")
    requested, wasted, free, older, newest = map(spans, curves[:5])
    (_, labels), (_, operations) = curves[5], curves[-1]
    assert requested == (
        "requested",
        [(1, 0, 3), (2, 0, 3), (2, 4, 5.5), (3, 0, 3), (3, 4, 5.5), (4, 4, 5.5)],
    )
    assert wasted == (
        "internal fragmentation",
        [(1, 3, 4), (2, 3, 4), (2, 5.5, 6), (3, 3, 4), (3, 5.5, 6), (4, 5.5, 6)],
    )
    assert free == (
        "free, with buddies merged",
        [(0, 0, 16), (1, 4, 8), (1, 8, 16), (2, 6, 8), (2, 8, 16), (3, 6, 8), (3, 8, 16)]
        + [(4, 0, 4), (4, 6, 8), (4, 8, 16)],
    )
    assert older == ("", [(2, 0, 4), (3, 0, 4), (3, 4, 6), (4, 4, 6)])
    assert newest == ("just allocated", [(1, 0, 4), (2, 4, 6)])
    second_row = [(16 * x, text) for x, row, text in labels if row == 2]
    assert second_row == [(2, "A 4K"), (5, "B 2K"), (7, "2K"), (12, "8K")]
    assert [label[1:] for label in operations] == [
        (0, "Start"),
        (1, "Request A 3K"),
        (2, "Request B 1.5K"),
        (3, "Request C 20K: refused"),
        (4, "Release A"),
    ]
    assert_in_order(words_in("steps", "csv"), "0", "6K", "10K", "14K")


def test_steps_names_a_narrow_block_underneath_it():
    write("csv", PLACEMENTS.replace(",B,", ",long_name,"))
    [[*_, (_, captions), _]] = plotted("steps", "csv")
    assert captions == [(4 / 16, row, "long_name 2K") for row in (2.39, 3.39, 4.39)]


def test_tree_draws_each_node_under_its_parent():
    write("csv", PLACEMENTS)
    [[(_, edges), *boxes, (_, labels), (_, places)]] = plotted("tree", "csv", "2")
    # The leaves stand at x = 0 to 3, a parent midway between its halves, and y is the level.
    assert [((x, y), (x + dx, y + dy)) for x, y, dx, dy in edges] == [
        ((1.5, 2), (1, 3)),
        ((1.5, 2), (2, 3)),
        ((0.75, 1), (0, 2)),
        ((0.75, 1), (1.5, 2)),
        ((1.875, 0), (0.75, 1)),
        ((1.875, 0), (3, 1)),
    ]
    assert [(title, [box[:2] for box in each]) for title, each in boxes] == [
        ("split", [(1.5, 2), (0.75, 1), (1.875, 0)]),
        ("in use", [(0, 2), (1, 3)]),
        ("free", [(2, 3), (3, 1)]),
        ("just allocated", [(1, 3)]),
    ]
    assert sorted(labels) == [
        (0, 2, "A 4K"),
        (0.75, 1, "8K"),
        (1, 3, "B 2K"),
        (1.5, 2, "4K"),
        (1.875, 0, "16K"),
        (2, 3, "2K"),
        (3, 1, "8K"),
    ]
    under_the_leaves = [(x, int(y), text) for x, y, text in places]
    assert under_the_leaves == [(0, 2, "at 0"), (1, 3, "at 4K"), (2, 3, "at 6K"), (3, 1, "at 8K")]


def test_the_starters_graph_draws_a_line_through_the_means_of_each_engines_dots():
    mine = "yours,ackerman,2,3,1000,0,{},0.1,9,50,45,55\n"
    write("graphs/sweep.csv", SWEEP + mine.format(2) + mine.format(4))
    write("time.gp", read(ROOT / "grader/starter/time.gp"))
    run("gnuplot", "-e", "set table 'table'", "time.gp")
    knuth, buddy = [(1000, 0.5), (2000, 1.5), (50000, 9)], [(1000, 0.25), (50000, 6)]
    lines = [("mine", [(1000, 3)]), ("knuth", knuth), ("buddy", buddy)]
    dots = [("", [(1000, 2), (1000, 4)]), ("", knuth), ("", buddy)]
    assert panels_in("table") == [lines + dots]
