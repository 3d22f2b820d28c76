"""The data of the graphs that are drawn from the CSV of memtest -o."""

from __future__ import annotations

import math
from statistics import median
from typing import Callable

from script import (
    complete,
    datablock,
    define,
    define_heading,
    distinct,
    option_text,
    require,
    size_text,
)
from sheet import Row, SheetError

RESULTS = "the CSV of memtest -o FILE"
MAX_PANELS = 24
MAX_ENGINES = 32
LABELS_ACROSS = 17  # as many A(n,m) as fit side by side above a panel

Value = Callable[[Row], float]


def was_refused(row: Row) -> bool:
    """A refusal is quick, so such a run's time would flatter the engine."""
    return row.numbers.get("refused", 0) + row.numbers.get("timed_refused", 0) > 0


def refusal_text(rows: list[Row]) -> str:
    share = max(
        row.numbers.get("refused", 0) / max(1, row.numbers.get("allocations", 1)) for row in rows
    )
    if share == 0:
        return "refused requests in the timed passes"
    amount = "under 1%" if share < 0.01 else f"{math.floor(100 * min(share, 1))}%"
    return f"refused {'up to ' * (len(rows) > 1 and share >= 0.01)}{amount} of the requests"


def refusal_notes(rows: list[Row]) -> list[str]:
    refused = [row for row in rows if was_refused(row)]
    return [
        f"Crosses: {engine} {refusal_text(own)} in {len(own)} run{'s' * (len(own) > 1)}, so its "
        "figures there mean nothing and are not drawn."
        for engine in distinct(row.engine for row in refused)
        for own in [[row for row in refused if row.engine == engine]]
    ]


def define_engines(rows: list[Row]) -> list[str]:
    engines = distinct(row.engine for row in rows)
    if len(engines) > MAX_ENGINES:
        raise SheetError(f"it has {len(engines)} engines, and the limit is {MAX_ENGINES}")
    define(engines=engines)
    return engines


def define_lines(name: str, rows: list[Row], x: str, needs: list[str], y: Value) -> None:
    """Columns: engine, x, y. An engine has a line for each n, with a gap where it refused."""
    lines: list[tuple[float, ...]] = []
    engines = distinct(row.engine for row in rows)
    for engine, n in distinct((row.engine, row.numbers.get("n")) for row in rows):
        own = [row for row in rows if (row.engine, row.numbers.get("n")) == (engine, n)]
        for place in sorted({row[x] for row in own}):
            values = [
                y(row)
                for row in own
                if row[x] == place and row.has(*needs) and not was_refused(row)
            ]
            lines.append((engines.index(engine) + 1, place, median(values)) if values else ())
        lines.append(())
    heights = [line[2] for line in lines if line and line[2] > 0]
    datablock(name, [(0, 1, 1), (), *lines])
    define(**{f"{name}_low": min(heights, default=1), f"{name}_high": max(heights, default=1)})


def define_crosses(rows: list[Row], x: str) -> None:
    """Columns: engine, x, and the row of crosses that is the engine's."""
    engines = distinct(row.engine for row in rows)
    refusing = distinct(row.engine for row in rows if was_refused(row))
    crosses = distinct(
        (engines.index(row.engine) + 1, row[x], refusing.index(row.engine))
        for row in rows
        if was_refused(row)
    )
    datablock("crosses", [(0, 1, 0), *crosses])
    define(
        cross_rows=len(refusing),
        x_low=min(row[x] for row in rows),
        x_high=max(row[x] for row in rows),
    )


def run_name(row: Row) -> str:
    return f"A({row['n']:.0f},{row['m']:.0f})" if row.has("n", "m") else row.texts["workload"]


def define_run_labels(rows: list[Row]) -> None:
    """The longest run of each n comes first, and then as many others as have room."""
    runs = {run_name(row): row for row in rows}
    last = {row["n"]: name for name, row in sorted(runs.items(), key=lambda run: run[1]["m"])}
    places = {name: math.log(row["allocations"]) for name, row in runs.items()}
    gap = (max(places.values()) - min(places.values())) / LABELS_ACROSS
    chosen: list[str] = []
    for name in sorted(runs, key=lambda name: (name not in last.values(), -places[name])):
        if all(abs(places[name] - places[other]) > gap for other in chosen):
            chosen.append(name)
    define(run_names=chosen, run_places=[runs[name]["allocations"] for name in chosen])


def sweep(every_row: list[Row], column: str) -> list[Row]:
    require(every_row, f"{RESULTS}, with rows of the Ackerman workload", "n", column)
    rows = complete([row for row in every_row if row.has("n")], "m", "allocations", column)
    rows = require([row for row in rows if row["allocations"] > 0], "runs that made requests")
    define_engines(rows)
    cap = option_text(rows, "requests of up to", "max_request")
    define_heading(rows, refusal_notes(rows), cap)
    define_run_labels(rows)
    define_crosses(rows, "allocations")
    return rows


def time(rows: list[Row]) -> None:
    rows = sweep(rows, "total_seconds")
    define(has_own_time=int(any(row.has("ns_per_pair") for row in rows)))
    define_lines("total", rows, "allocations", [], lambda row: row["total_seconds"])
    define_lines(
        "own",
        rows,
        "allocations",
        ["ns_per_pair"],
        lambda row: row["allocations"] * row["ns_per_pair"] / 1e9,
    )


def time_per_pair(rows: list[Row]) -> None:
    define_lines(
        "pair", sweep(rows, "ns_per_pair"), "allocations", [], lambda row: row["ns_per_pair"]
    )


def longest_runs(rows: list[Row]) -> list[Row]:
    """Of a sweep, only the run with the most requests."""
    swept = [row for row in rows if row.has("n", "m")]
    longest = max(swept, key=lambda row: row.numbers.get("allocations", 0), default=None)
    return [
        row
        for row in rows
        if not longest or not row.has("n", "m") or run_name(row) == run_name(longest)
    ]


def one_workload(rows: list[Row], needs: str, *columns: str) -> tuple[list[Row], list[str]]:
    """The rows of the first workload, and notes on all that is left out."""
    usable = longest_runs(
        require(rows, f"{RESULTS}, for an engine with an arena {needs}", "workload", *columns)
    )
    name, *others = distinct(map(run_name, usable))
    mallocs = distinct(row.engine for row in rows if not row.has("memory_size"))
    notes = [f"Only {name} is drawn, of {1 + len(others)} workloads." * bool(others)]
    notes += [f"Not drawn, for having no arena: {', '.join(mallocs)}." * bool(mallocs)]
    return [row for row in usable if run_name(row) == name], notes


def hidden_note(rows: list[Row], column: str) -> str:
    hidden = distinct(row.engine for row in rows if not row.has(column))
    return f"Not on the right, since its blocks' sizes cannot be seen: {', '.join(hidden)}." * bool(
        hidden
    )


def block_size(rows: list[Row]) -> None:
    rows, notes = one_workload(rows, "at several -b", "block_size", "ns_per_pair")
    define_engines(rows)
    notes += [hidden_note(rows, "peak_reserved_bytes"), *refusal_notes(rows)]
    define_heading(rows, notes, f"on {run_name(rows[0])}")
    define_crosses(rows, "block_size")
    define_lines("pair", rows, "block_size", [], lambda row: row["ns_per_pair"])
    peaks = ["peak_reserved_bytes", "peak_requested_bytes"]
    define_lines(
        "waste", rows, "block_size", peaks, lambda row: row[peaks[0]] / max(1, row[peaks[1]])
    )


def efficiency(rows: list[Row]) -> None:
    rows, notes = one_workload(rows, "at several -s", "memory_size", "served_share")
    engines, sizes = define_engines(rows), sorted({row["memory_size"] for row in rows})
    starved = distinct(row.engine for row in rows if row["served_share"] < 0.005)
    notes += [hidden_note(rows, "chunk_efficiency")]
    notes += [f"Served too little for a bar to show: {', '.join(starved)}." * bool(starved)]
    define_heading(rows, notes, f"on {run_name(rows[0])}")
    define(sizes=[size_text(size) for size in sizes])
    for column in "served_share", "chunk_efficiency":
        bars = [
            (engines.index(row.engine) + 1, sizes.index(row["memory_size"]) + 1, 100 * row[column])
            for row in rows
            if row.has(column)
        ]
        datablock(column, [(0, 1, 0), *bars])


def bar(rows: list[Row], column: str, places: int) -> tuple[float, str]:
    """An engine's length and words in one panel."""
    if not rows:
        return 0, "not run on this"
    if refused := [row for row in rows if was_refused(row)]:
        return 0, refusal_text(refused)
    values = [row[column] for row in rows if row.has(column)]
    if values:
        return median(values), f"{median(values):.{0 if median(values) >= 100 else places}f}"
    if not rows[0].has("memory_size"):
        return 0, "has no arena"
    return (
        0,
        "its metadata cannot be seen" if not rows[0].has("peak_reserved_bytes") else "not measured",
    )


def panels(rows: list[Row], column: str, places: int, needs: str) -> None:
    """Columns: panel, engine, length, words."""
    require(rows, needs, "workload", column)
    rows = longest_runs(require(rows, needs, "workload"))
    engines, names = define_engines(rows), distinct(map(run_name, rows))
    if len(names) > MAX_PANELS:
        raise SheetError(f"it has {len(names)} workloads, and the limit is {MAX_PANELS}")
    bars = [
        (
            panel,
            index,
            *bar(
                [row for row in rows if (run_name(row), row.engine) == (name, engine)],
                column,
                places,
            ),
        )
        for panel, name in enumerate(names, 1)
        for index, engine in enumerate(engines, 1)
    ]
    datablock("bars", bars)
    longest = [
        max(each[2] for each in bars if each[0] == panel) or 1 for panel in range(1, len(names) + 1)
    ]
    define(
        panels=[name if len(name) <= 28 else "~" + name[-27:] for name in names], longest=longest
    )
    note = "A run with refusals has no bar: refusing is quicker than serving."
    define_heading(rows, [note * any(map(was_refused, rows))])


def engines(rows: list[Row]) -> None:
    panels(rows, "ns_per_pair", 1, RESULTS)


def memory(rows: list[Row]) -> None:
    panels(rows, "fit_ratio", 2, "the CSV of memtest --fit -o FILE, for an engine with an arena")
