"""The gnuplot scripts, on CSV that is clean, saved by a spreadsheet, or of the wrong kind."""

import os
import re
from pathlib import Path

import pytest

from tests.package.plotting import ADVICE, draw, plotted, texts_in, words_in
from tests.support.shell import assert_error, read, replace, run, write

COLUMNS = "engine,workload,n,m,block_size,memory_size,allocations,total_seconds,ns_per_pair"
CLEAN = f"""{COLUMNS},refused,timed_refused
buddy,ackerman,2,3,128,524288,44,0.000031,12.125,0,0
buddy,ackerman,3,4,128,524288,10307,0.25,1234.5,0,0
"""
REFUSING = """yours,ackerman,3,4,128,524288,10307,0.0777,7.77,10250,0
knuth,ackerman,3,4,128,524288,10307,0.0777,7.77,0,5
"""
QUOTED = (
    '"'
    + COLUMNS.replace(",", '","')
    + """"\r
"buddy","ackerman",2,3,128,"524,288",44,3.10E-05,12.125\r
"buddy","ackerman",3,4,128,"524,288","10,307",0.25,"1,234.500"\r
,,,,,,,,\r
"""
)
GERMAN = f"""sep=;
{COLUMNS.replace(",", ";").title()}
buddy;ackerman;2;3;128;524.288;44;0,000031;12,125
buddy;ackerman;3;4;128;524\u00a0288;10.307;0,25;1.234,5"""
JOINED = f"""{COLUMNS}
buddy,ackerman,2,3,128,524288,44,0.000031,12.125
\ufeffworkload,engine,n,m,block_size,memory_size,allocations,ns_per_pair,total_seconds
ackerman,buddy,3,4,128,524288,10307,1234.5,0.25
"""


@pytest.mark.parametrize(
    "script, csv, needs",
    [
        ("arena", "results", "--placements"),
        ("steps", "results", "--placements"),
        ("tree", "results", "--placements"),
        ("time", "placements", "Ackerman"),
        ("time-per-pair", "results", "Ackerman"),
        ("alloc-free", "results", "-w holes"),
        ("engines", "placements", "memtest -o"),
        ("block-size", "libc", "-b"),
        ("efficiency", "libc", "-s"),
        ("memory", "results", "--fit"),
        ("engines", "table", "memtest -o"),
        ("time", "empty", "Ackerman"),
    ],
)
def test_a_graph_says_what_it_needs(script, csv, needs):
    options = "-w fill --repeat 1 --scale 64K"
    commands = {
        "results": f"memtest {options} -o csv",
        "placements": f"memtest {options} --placements csv",
        "libc": f"memtest {options} -e libc -o csv",
        "table": f"memtest {options} >csv",
        "empty": ": >csv",
    }
    run(commands[csv])
    message = draw(script, "csv", status=1).stderr
    assert "will not do: this graph needs" in message and needs in message
    assert not os.path.exists("out.png")


@pytest.mark.parametrize("script", ["time", "time-per-pair", "block-size", "engines"])
def test_a_run_with_refusals_is_marked_and_its_time_is_not_drawn(script):
    write("csv", CLEAN + REFUSING)
    words, values = words_in(script, "csv"), plotted(script, "csv")
    assert (
        "refused 99% of the requests" in words and "refused requests in the timed passes" in words
    )
    assert "-b 128   -s 512K" in words and "A(3,4)" in words
    replace("csv", "0.0777,7.77", "9,99", 2)
    assert plotted(script, "csv") == values


def test_the_time_graph_is_drawn_even_if_every_run_had_refusals():
    write("csv", CLEAN.replace(",0,0\n", ",9,0\n"))
    crosses = "", [(44, 0.97), (10307, 0.97)]
    assert [panel[-1] for panel in plotted("time", "csv")] == [crosses, crosses]


RANGED = "engine,workload,n,m,allocations,block_size,total_seconds,ns_per_pair"
RANGED += ",ns_per_pair_min,ns_per_pair_max\nknuth,ackerman,3,4,10307,128,0.1,20,17,22\n"


@pytest.mark.parametrize("script", ["time", "time-per-pair", "block-size", "engines"])
def test_the_range_is_named_and_a_noisy_figure_is_marked_and_not_drawn_as_a_result(script):
    write("quiet", RANGED + "buddy,ackerman,3,4,10307,128,0.1,19,18,21\n")
    write("noisy", RANGED + "buddy,ackerman,3,4,10307,128,0.1,185,18,300\n")
    quiet, noisy = words_in(script, "quiet"), words_in(script, "noisy")
    assert "fastest to slowest" in quiet and "?" not in quiet
    assert "too noisy to compare" in noisy and noisy.count("?") == 2
    values = plotted(script, "noisy")
    replace("noisy", ",185,", ",250,")
    assert plotted(script, "noisy") == values


def test_one_slow_round_of_three_widens_the_range_and_leaves_the_point():
    rounds = [f"buddy,ackerman,3,4,10307,128,0.1,{times}\n" for times in ("9,8,10", "90,9,99")]
    write("csv", RANGED + 2 * rounds[0] + rounds[1])
    [[_, line, _, span]] = plotted("time-per-pair", "csv")
    assert line == ("buddy", [(10307, 9)]) and span == ("", [(10307, 8, 0, 99 - 8)])


def test_the_arena_names_its_workload_or_those_of_its_panels():
    run("memtest -w grow -s 64K --repeat 1 --placements one")
    run("memtest -w ackerman,fill -n 2 -m 2 -s 64K --repeat 1 --placements two")
    assert "on grow" in words_in("arena", "one")
    assert "(A(2,2))" in words_in("arena", "two") and "(fill)" in words_in("arena", "two")


def test_a_panel_says_why_an_engine_is_missing_and_a_name_stays_text():
    write('`touch ran`"@x.rep', "a 1 1\n")
    run(
        """memtest -t *.rep --fit -e buddy,libc -o "it's" && memtest -w fill --fit -o - >>"it's" """
    )
    words = words_in("memory", "it's")
    assert "has no arena" in words and "not run on this" in words and "touch ran" in words
    assert not os.path.exists("ran")


SAVED = {
    "mark": "\ufeff" + CLEAN,
    "quoted": QUOTED,
    "german": GERMAN,
    "spaced": CLEAN.replace("ackerman", '"ackerman" ').replace(",", ", "),
    "titled": 12 * "My runs, by me\n" + CLEAN + "The end\n\x1a",
    "joined": JOINED,
}


@pytest.mark.parametrize("form", SAVED)
def test_a_csv_that_a_spreadsheet_saved_gives_the_same_picture(form):
    for name, text in ("clean", CLEAN), ("saved", SAVED[form]):
        write(name, text)
        draw("time", name, f"{name}.svg")
    assert read("clean.svg") == read("saved.svg")


@pytest.mark.parametrize(
    "rows, cause",
    [
        ("buddy;fill;12,125", "'12,125' in line 2, column ns_per_pair, is ambiguous"),
        ("buddy;fill;12,5\nbuddy;grow;12.5", "another decimal mark"),
        ("buddy,fill,1,234.5", "line 2 has 4 cells"),
        ("buddy,fill,###", "'###' in line 2, column ns_per_pair, is not a number"),
    ],
)
def test_a_csv_that_could_be_misread_is_refused_with_the_cause(rows, cause):
    separator = rows[len("buddy")]
    write("csv", separator.join(["engine", "workload", "ns_per_pair"]) + f"\n{rows}\n")
    assert_error(draw("engines", "csv", status=1), cause)


@pytest.mark.parametrize(
    "content, cause",
    [(b"PK\3\4\x14\0", "is a workbook"), (CLEAN[:-30], "it ends in the middle of line 3")],
    ids=["workbook", "cut short"],
)
def test_a_file_that_is_no_whole_csv_is_refused_with_the_cause(content, cause):
    write("csv", content)
    assert_error(draw("time", "csv", status=1), cause)


def test_the_steps_are_drawn_as_in_a_textbook_from_new_and_old_placements():
    exercise = "request A 100K\nrequest B 240K\nrequest C 2M\nrelease A\n"
    run("memtest -s 1M -b 64K -t - -e buddy-eager --placements new", input=exercise)
    run("cut -d, -f1-7 new >old")
    words = words_in("steps", "new")
    assert "(Request C 2M: refused)" in words and "(B 256K)" in words and "-b 64K   -s 1M" in words
    [[(_, requested), _, (_, free), *_]] = plotted("steps", "new")
    assert (2, 0, pytest.approx(100 / 1024, rel=1e-5)) in [box[1:4] for box in requested]
    assert (2, 128 / 1024, 256 / 1024) in [box[1:4] for box in free]
    assert "so 512K is drawn" in words_in("steps", "old")
    assert "1 refused" in words_in("arena", "old")


def test_an_exercise_is_drawn_in_its_own_unit_with_every_label():
    exercise = "request 3.6K; request 100000K; request 10K; release C"
    run("memtest --exercise - -s 240M --placements csv", input=exercise)
    words = words_in("steps", "csv")
    assert "(Request A 3.6K)" in words and "A 4K | 4K | 8K | C 16K | " in words
    assert "(32768K)" in words and "(61440K)" not in words
    blank = words_in("steps", "csv", "worksheet")
    assert "(Request A 3.6K)" in blank and "A 4K" not in blank
    assert "(32768K)" in blank and "(61440K)" not in blank


def test_a_worksheet_gives_the_smallest_block_if_the_exercise_has_one():
    for options, heading in ("", "1024K)"), ("-b 64K", "1024K, with a smallest block of 64K)"):
        run(f"memtest --exercise - -s 1M {options} --placements csv", input="request 10K")
        assert f"(a memory of {heading}" in words_in("steps", "csv", "worksheet")


def test_the_tree_is_drawn_after_any_step():
    exercise = "request 3 pages; request 1 page; release A"
    run("memtest --exercise - -s 8 --base 0x10 --placements csv", input=exercise)
    assert "(A 4)" not in words_in("tree", "csv") and "(A 4)" in words_in("tree", "csv", "2")
    [[*_, (_, labels), (_, places)]] = plotted("tree", "csv")
    assert (1, 3, "B 1") in labels and (1, "at 0x14") in [(x, text) for x, _, text in places]
    assert_error(draw("tree", "csv", "out.png", "4", status=1), "a step from 1 to 3")


def test_the_names_ending_chooses_the_format_and_an_unknown_one_is_refused():
    write("csv", CLEAN.replace("buddy", "a<&b"))
    assert "(a<&b)" in words_in("time", "csv")
    for name, start in ("out.PNG", b"\x89PNG"), ("out.pdf", b"%PDF"), ("out.eps", b"%!PS"):
        draw("time", "csv", name)
        assert Path(name).read_bytes().startswith(start)
    assert_error(draw("time", "csv", "out.jpg", status=2), "must end in .png, .svg")
    assert not os.path.exists("out.jpg")


def test_the_waste_of_several_seeds_is_their_median():
    lines = "".join(f"buddy,churn,128,9,100,{reserved}\n" for reserved in (900, 200, 100))
    columns = "engine,workload,block_size,ns_per_pair,peak_requested_bytes,peak_reserved_bytes"
    write("csv", f"{columns}\n{lines}")
    _, waste = plotted("block-size", "csv")
    assert waste[0] == ("buddy", [(128, 2)])


@pytest.mark.parametrize("script", ["time", "engines", "arena", "steps"])
def test_a_students_allocator_is_called_mine_and_keeps_its_colour(script):
    run("memtest -e knuth -n 1 -m 1 --repeat 1 -o results --placements placements")
    source = "results" if script in ("time", "engines") else "placements"
    write("csv", read(source).replace("knuth", "yours"))
    draw(script, "csv", "out.svg")
    assert "mine" in " ".join(texts_in("out.svg")).split() and "yours" not in read("out.svg")
    assert script in ("engines", "steps") or "rgb(204,  51,  17)" in read("out.svg")


def test_the_advice_on_noise_is_for_the_terminal_and_not_the_picture():
    write("csv", RANGED.replace("17,22", "5,22"))
    assert draw("engines", "csv", "out.svg").stderr == ADVICE
    assert "?: too noisy to compare, and drawn at its fastest time (1 of 1)." in texts_in("out.svg")


def left_label_x(script, csv):
    """The letters stand left of it, and are 16 pixels high."""
    draw(script, csv, "out.svg")
    left, _ = re.findall(r"translate\(([-\d.]+),[\d.]+\) rotate.*middle", read("out.svg"))
    return float(left)


@pytest.mark.parametrize("time", [20, 20000, 200000])
def test_the_axis_label_of_alloc_and_free_is_clear_of_the_edge(time):
    columns = "engine,workload,free_blocks,ns_per_alloc,ns_per_free"
    write("csv", f"{columns}\nknuth,holes,8,15,15\nknuth,holes,32,{time},{time}\n")
    assert left_label_x("alloc-free", "csv") > 24


@pytest.mark.parametrize("script", ["time", "block-size", "efficiency"])
def test_the_axis_label_of_the_other_pairs_of_panels_is_clear_of_the_edge(script):
    write("csv", CLEAN.replace("timed_refused", "served_share").replace("1234.5", "123.5"))
    assert left_label_x(script, "csv") > 24
