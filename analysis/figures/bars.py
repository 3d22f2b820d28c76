"""The data of the graphs with bars: engines.gp, memory.gp and efficiency.gp."""

from __future__ import annotations

from figures.gnuplot import define, define_table
from figures.heading import define_heading
from figures.results import RESULTS, define_engines, hidden_note, longest_runs, noise_note
from figures.results import one_workload, range_text, refusal_text, run_name, was_refused
from figures.rows import Row, SheetError, distinct, require
from figures.spread import Figure, figure_of
from grader.base.text import size_text

MAX_PANELS = 24
MAX_WHISKER = 1.3  # of its panel's longest bar; one slow pass must not flatten all the bars


def efficiency(rows: list[Row]) -> None:
    rows, notes = one_workload(rows, "at several -s", "memory_size", "served_share")
    engines, sizes = define_engines(rows), sorted({row["memory_size"] for row in rows})
    starved = distinct(row.engine for row in rows if row["served_share"] < 0.005)
    notes += [hidden_note(rows, "chunk_efficiency")]
    notes += [f"Served too little for a bar to show: {', '.join(starved)}."] if starved else []
    define_heading(rows, notes, f"on {run_name(rows[0])}")
    define(sizes=[size_text(int(size)) for size in sizes])
    for column in "served_share", "chunk_efficiency":
        bars = [
            (engines.index(row.engine) + 1, sizes.index(row["memory_size"]) + 1, 100 * row[column])
            for row in rows
            if row.has(column)
        ]
        define_table(column, ["engine", "size", "percent"], bars)


def bar(rows: list[Row], column: str) -> Figure | str:
    """An engine's figure in one panel, or why it has none."""
    if not rows:
        return "not run on this"
    if refused := [row for row in rows if was_refused(row)]:
        return refusal_text(refused)
    if measured := [row for row in rows if row.has(column)]:
        return figure_of(measured, column)
    if not rows[0].has("memory_size"):
        return "has no arena"
    return "not measured" if rows[0].has("peak_reserved_bytes") else "its metadata cannot be seen"


def cells_of(found: Figure | str, places: int, limit: float) -> tuple[object, ...]:
    """A bar's length, its words, the ends of its whisker, and whether it is in doubt."""
    if isinstance(found, str):
        return 0, found, 0, 0, 1
    value, low, high = (
        f"{number:.{0 if number >= 100 else places}f}"
        for number in (found.value, found.low, found.high)
    )
    words = f"{low} to {high} ?" if found.is_noisy else value
    return found.shown, words, found.low, min(found.high, limit), int(found.is_noisy)


def panels(rows: list[Row], column: str, places: int, needs: str) -> None:
    """A panel for each workload, in which each engine has a bar, or words that say why not."""
    require(rows, needs, "workload", column)
    rows = longest_runs(require(rows, needs, "workload"))
    engines, names = define_engines(rows), distinct(map(run_name, rows))
    if len(names) > MAX_PANELS:
        raise SheetError(f"it has {len(names)} workloads, and the limit is {MAX_PANELS}")
    lines: list[tuple[object, ...]] = []
    figures: list[Figure] = []
    widths = []
    for panel, name in enumerate(names, 1):
        own = [row for row in rows if run_name(row) == name]
        found = [bar([row for row in own if row.engine == engine], column) for engine in engines]
        drawn = [each for each in found if isinstance(each, Figure)]
        limit = MAX_WHISKER * max((each.shown for each in drawn), default=0)
        lines += [(panel, at, *cells_of(each, places, limit)) for at, each in enumerate(found, 1)]
        # The panel is wider than its longest bar, to leave room for the words beside it.
        ends = (min(each.high, limit) * (1.8 if each.is_noisy else 1.25) for each in drawn)
        widths.append(max(ends, default=0) or 1)
        figures += drawn
    columns = ["panel", "engine", "length", "words", "low", "high", "is_in_doubt"]
    define_table("bars", columns, lines)
    define(panels=[name if len(name) <= 28 else "~" + name[-27:] for name in names], widths=widths)
    refusals = "A run with refusals has no bar: refusing is quicker than serving."
    notes = [refusals if any(map(was_refused, rows)) else "", noise_note(figures)]
    define_heading(rows, notes, range_text(figures))


def engines(rows: list[Row]) -> None:
    panels(rows, "ns_per_pair", 1, RESULTS)


def memory(rows: list[Row]) -> None:
    panels(rows, "fit_ratio", 2, "the CSV of memtest --fit -o FILE, for an engine with an arena")
