"""What the graphs of results share: refusals, noise, and choosing the rows to draw."""

from __future__ import annotations

import math
import sys

from figures.gnuplot import define
from figures.rows import Row, SheetError, distinct, require
from figures.spread import Figure

RESULTS = "the CSV of memtest -o FILE"
MAX_ENGINES = 32


def was_refused(row: Row) -> bool:
    """Refusing a request is quicker than serving it, so such a run's time is not drawn."""
    return row.numbers.get("refused", 0) + row.numbers.get("timed_refused", 0) > 0


def refusal_text(rows: list[Row]) -> str:
    share = max(
        row.numbers.get("refused", 0) / max(1, row.numbers.get("allocations", 1)) for row in rows
    )
    if share == 0:
        return "refused requests in the timed passes"
    amount = "under 1%" if share < 0.01 else f"{math.floor(100 * min(share, 1))}%"
    return f"refused {'up to ' if len(rows) > 1 and share >= 0.01 else ''}{amount} of the requests"


def range_text(figures: list[Figure]) -> str:
    return "thin lines: fastest to slowest" if any(f.low < f.high for f in figures) else ""


def noise_note(figures: list[Figure]) -> str:
    """Returns a note for the picture, and prints advice on the terminal."""
    count = sum(figure.is_noisy for figure in figures)
    if count == 0:
        return ""
    print("Some times are too noisy to compare. Try again on a quieter machine.", file=sys.stderr)
    return f"?: too noisy to compare, and drawn at its fastest time ({count} of {len(figures)})."


def define_engines(rows: list[Row]) -> list[str]:
    engines = distinct(row.engine for row in rows)
    if len(engines) > MAX_ENGINES:
        raise SheetError(f"it has {len(engines)} engines, and the limit is {MAX_ENGINES}")
    define(engines=engines)
    return engines


def run_name(row: Row) -> str:
    return f"A({row['n']:.0f},{row['m']:.0f})" if row.has("n", "m") else row.texts["workload"]


def longest_runs(rows: list[Row]) -> list[Row]:
    """Keeps only the largest of the Ackerman runs, and all rows of other workloads."""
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
    notes = [f"Only {name} is drawn, of {1 + len(others)} workloads."] if others else []
    notes += [f"Not drawn, for having no arena: {', '.join(mallocs)}."] if mallocs else []
    return [row for row in usable if run_name(row) == name], notes


def hidden_note(rows: list[Row], column: str) -> str:
    """Names the engines that are missing from a graph's right panel, which draws `column`."""
    hidden = distinct(row.engine for row in rows if not row.has(column))
    note = f"Not on the right, since its blocks' sizes cannot be seen: {', '.join(hidden)}."
    return note if hidden else ""
