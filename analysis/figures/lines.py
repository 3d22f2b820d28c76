"""The data of the graphs with lines: time.gp, time-per-pair.gp, alloc-free.gp and block-size.gp."""

from __future__ import annotations

import math
from statistics import median
from typing import Callable

from figures.gnuplot import GAP, define, define_table
from figures.heading import define_heading, option_text
from figures.results import RESULTS, define_engines, hidden_note, noise_note, one_workload
from figures.results import range_text, refusal_text, run_name, was_refused
from figures.rows import Row, complete, distinct, require
from figures.spread import Figure, figure_of
from grader.base.text import counted

LABELS_ACROSS = 14  # as many A(n,m) as fit side by side above a panel
MAX_CROSS_ROWS = 9  # more rows may overlap the lines, which keep half of the panel

Measure = Callable[["list[Row]"], Figure]


def refusal_notes(rows: list[Row]) -> list[str]:
    notes = []
    for engine in distinct(row.engine for row in rows if was_refused(row)):
        refused = [row for row in rows if row.engine == engine and was_refused(row)]
        notes.append(
            f"Crosses: {engine} {refusal_text(refused)} in {counted(len(refused), 'run')},"
            " so its figures there mean nothing and are not drawn."
        )
    return notes


def define_lines(
    name: str, rows: list[Row], x: str, column: str, measure: Measure | None = None
) -> list[Figure]:
    """The two tables that lines.gp draws, $NAME and $NAME_ranges, and their lowest and highest y.
    Each engine has a line for each n, with a gap where it refused requests."""
    lines: list[tuple[float, ...]] = []
    ranges: list[tuple[float, ...]] = []
    figures = []
    engines = distinct(row.engine for row in rows)
    for engine, n in distinct((row.engine, row.numbers.get("n")) for row in rows):
        own = [row for row in rows if (row.engine, row.numbers.get("n")) == (engine, n)]
        index = engines.index(engine) + 1
        for place in sorted({row[x] for row in own}):
            same = [
                row for row in own if row[x] == place and row.has(column) and not was_refused(row)
            ]
            if not same:
                lines.append(GAP)
                continue
            figure = measure(same) if measure else figure_of(same, column)
            figures.append(figure)
            ranges.append((index, place, figure.low, figure.high, int(figure.is_noisy)))
            if not figure.is_noisy:
                lines.append((index, place, figure.value))
        lines.append(GAP)
    define_table(name, ["engine", "x", "y"], lines)
    define_table(f"{name}_ranges", ["engine", "x", "low", "high", "is_noisy"], ranges)
    heights = [figure.shown for figure in figures if figure.shown > 0]
    define(**{f"{name}_low": min(heights, default=1), f"{name}_high": max(heights, default=1)})
    return figures


def define_notes(rows: list[Row], figures: list[Figure], notes: list[str], more: str) -> None:
    every_note = [*notes, *refusal_notes(rows), noise_note(figures)]
    define_heading(rows, every_note, f"{more}   {range_text(figures)}".strip())


def cross_height(cross_row: int) -> float:
    """As a share of the panel's height. The top row is 0."""
    return 0.97 - 0.05 * cross_row


def define_crosses(rows: list[Row], x: str) -> None:
    """Each engine that refused requests gets a row of crosses at the top of the panel. A script
    stretches its y axis by `headroom`, so that its lines stay below them."""
    engines = distinct(row.engine for row in rows)
    refusing = distinct(row.engine for row in rows if was_refused(row))
    crosses = distinct(
        (engines.index(row.engine) + 1, row[x], cross_height(refusing.index(row.engine)))
        for row in rows
        if was_refused(row)
    )
    define_table("crosses", ["engine", "x", "height"], crosses)
    define(headroom=1 / cross_height(min(len(refusing), MAX_CROSS_ROWS)))
    define(x_low=min(row[x] for row in rows), x_high=max(row[x] for row in rows))


def define_run_labels(rows: list[Row]) -> None:
    """Chooses the A(n,m) to name above a panel: the longest of each n, then any that fit."""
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
    define_run_labels(rows)
    define_crosses(rows, "allocations")
    return rows


def cap_text(rows: list[Row]) -> str:
    return option_text(rows, "requests of up to", "max_request")


def own_seconds(rows: list[Row]) -> Figure:
    return figure_of(rows, "ns_per_pair").times(rows[0]["allocations"] / 1e9)


def time(rows: list[Row]) -> None:
    rows = sweep(rows, "total_seconds")
    define(has_own_time=int(any(row.has("ns_per_pair") for row in rows)))
    figures = define_lines("total", rows, "allocations", "total_seconds")
    figures += define_lines("own", rows, "allocations", "ns_per_pair", own_seconds)
    define_notes(rows, figures, [], cap_text(rows))


def time_per_pair(rows: list[Row]) -> None:
    rows = sweep(rows, "ns_per_pair")
    define_notes(rows, define_lines("pair", rows, "allocations", "ns_per_pair"), [], cap_text(rows))


def alloc_free(rows: list[Row]) -> None:
    rows = require(rows, f"{RESULTS}, with -w holes at several --scale", "free_blocks")
    complete(rows, "ns_per_alloc", "ns_per_free")
    define_engines(rows)
    define_crosses(rows, "free_blocks")
    figures = define_lines("alloc", rows, "free_blocks", "ns_per_alloc")
    figures += define_lines("free", rows, "free_blocks", "ns_per_free")
    define_notes(rows, figures, [], "on holes")


def waste(rows: list[Row]) -> Figure:
    ratio = median(
        row["peak_reserved_bytes"] / max(1, row["peak_requested_bytes"])
        for row in complete(rows, "peak_requested_bytes")
    )
    return Figure(ratio, ratio, ratio)


def block_size(rows: list[Row]) -> None:
    rows, notes = one_workload(rows, "at several -b", "block_size", "ns_per_pair")
    define_engines(rows)
    define_crosses(rows, "block_size")
    figures = define_lines("pair", rows, "block_size", "ns_per_pair")
    define_lines("waste", rows, "block_size", "peak_reserved_bytes", waste)
    notes.append(hidden_note(rows, "peak_reserved_bytes"))
    define_notes(rows, figures, notes, f"on {run_name(rows[0])}")
