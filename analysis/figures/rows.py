"""The rows of memtest's and the benchmark's CSV, with numbers as any spreadsheet writes them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from grader.base.sheets import find_sheet, label, plain_text

T = TypeVar("T")

TEXTS = {"engine", "workload", "op", "id", "unit", "base", "part", "case"}
WHOLE = {"n", "m", "block_size", "memory_size", "max_request", "allocations", "refused"}
WHOLE |= {"timed_refused", "peak_requested_bytes", "peak_reserved_bytes"}
WHOLE |= {"step", "size", "offset", "reserved_bytes", "free_blocks"}
RANGED = "total_seconds", "ns_per_pair", "ns_per_alloc", "ns_per_free", "ratio"
FRACTIONS = {column + end for column in RANGED for end in ("", "_min", "_max")}
FRACTIONS |= {"fit_ratio", "chunk_efficiency", "served_share", "median", "min", "max", "target"}
EMPTY = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}

SPACE_IN_NUMBER = re.compile("(?<=[0-9])[ \u00a0\u202f\u2009'\u2019](?=[0-9]{3})")
NUMBER = re.compile(r"\+?([0-9.,]*[0-9][0-9.,]*)(e[-+]?[0-9]{1,2})?\s*(%?)", re.IGNORECASE)
GROUPED = r"[1-9][0-9]{{0,2}}({0}[0-9]{{2,3}})*{0}[0-9]{{3}}"
OTHER_MARK = {".": ",", ",": "."}


class SheetError(Exception):
    """Why the file cannot be drawn."""


@dataclass(frozen=True)
class Row:
    """The filled cells of one line, by column."""

    line: int
    texts: dict[str, str]
    numbers: dict[str, float]

    @property
    def engine(self) -> str:
        """A student hands the graph in as their own, so it calls the engine "yours" "mine"."""
        name = self.texts.get("engine", "")
        return "mine" if name == "yours" else name

    def __getitem__(self, column: str) -> float:
        return self.numbers[column]

    def has(self, *columns: str) -> bool:
        return all(column in self.texts or column in self.numbers for column in columns)


def is_header(labels: list[str]) -> bool:
    return "engine" in labels and len(set(labels)) > 2


def read_cells(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Each row's line, and its filled cells by column. Files that were joined with cat have
    several headers. A line with only one cell is a title or a footer."""
    sheet = find_sheet(path, is_header, is_lax=True)
    if sheet is None:
        return []
    header: list[str] = []
    rows = []
    for line, cells in zip([0, *sheet.lines], [sheet.header, *sheet.rows]):
        labels = list(map(label, cells))
        if is_header(labels):
            header = [re.sub("[ -]+", "_", name) for name in labels]
        elif sum(map(bool, labels)) > 1:
            if any(labels[len(header) :]):
                raise SheetError(
                    f"line {line} has {len(cells)} cells, and the header {len(header)}. "
                    f"A number or a name with a '{sheet.delimiter}' in it needs quotes"
                )
            rows.append((line, dict(zip(header, map(str.strip, cells)))))
    if rows and not sheet.ends_its_last_line and len(rows[-1][1]) < len(rows[0][1]) - 2:
        raise SheetError(f"it ends in the middle of line {rows[-1][0]}")
    return [(line, {name: cell for name, cell in cells.items() if cell}) for line, cells in rows]


def value_of(cell: str, point: str) -> float | None:
    """The cell's number, if `point` is the decimal mark and the other mark groups thousands."""
    found = NUMBER.fullmatch(SPACE_IN_NUMBER.sub("", cell))
    if found is None:
        return None
    whole, _, fraction = found[1].partition(point)
    group = OTHER_MARK[point]
    if group in whole and re.fullmatch(GROUPED.format(re.escape(group)), whole):
        whole = whole.replace(group, "")
    if not (whole + fraction).isdigit():
        return None
    return float(f"0{whole}.{fraction}{found[2] or ''}") / (100 if found[3] else 1)


def readings(column: str, cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a valid number."""
    if column in ("median", "min", "max") and cell.startswith("-"):  # a growth can be negative
        return {point: -value for point, value in readings(column, cell[1:]).items()}
    if cell.isdecimal():
        return dict.fromkeys(OTHER_MARK, float(cell))
    values = {point: value_of(cell, point) for point in OTHER_MARK}
    return {
        point: value
        for point, value in values.items()
        if value is not None and (column in FRACTIONS or value.is_integer())
    }


def read_rows(path: Path, kinds: set[str]) -> list[Row]:
    """The rows that fill one of the columns `kinds`. A cell such as 10,307 is ambiguous alone, so
    all numbers must agree on the decimal mark."""
    table = [(line, cells) for line, cells in read_cells(path) if kinds & cells.keys()]
    points = set(OTHER_MARK)  # the decimal marks that suit every cell so far
    reason = ""  # the first cell that ruled one out
    doubt = ""  # the first cell whose value depends on the mark
    numbers: list[dict[str, dict[str, float]]] = []
    for line, cells in table:
        numbers.append({})
        for column in sorted(cells.keys() & (WHOLE | FRACTIONS)):
            if cells[column].lower() in EMPTY:
                continue
            values = numbers[-1][column] = readings(column, cells[column])
            place = f"'{cells[column]}' in line {line}, column {column},"
            if not values:
                kind = "whole number" if column in WHOLE else "number"
                raise SheetError(f"{place} is not a {kind}")
            if not points & values.keys():
                raise SheetError(f"{place} has another decimal mark than {reason[:-1]}")
            reason = reason or (place if len(values) == 1 else "")
            doubt = doubt or (place if len(set(values.values())) > 1 else "")
            points &= values.keys()
    if len(points) > 1 and doubt:
        raise SheetError(
            f"{doubt} is ambiguous: its mark may be a decimal one or separate thousands. "
            "Save the numbers without thousands separators, or with other than three decimals"
        )
    point = min(points)
    return [
        Row(
            line,
            {name: plain_text(cells[name]) for name in cells.keys() & TEXTS},
            {column: values[point] for column, values in found.items()},
        )
        for (line, cells), found in zip(table, numbers)
    ]


def read_results(path: Path) -> list[Row]:
    return [row for row in read_rows(path, {"workload", "op"}) if row.engine]


def require(rows: list[Row], needs: str, *columns: str) -> list[Row]:
    """The rows that have these columns filled."""
    usable = [row for row in rows if row.has(*columns)]
    if not usable:
        raise SheetError(f"this graph needs {needs}")
    return usable


def complete(rows: list[Row], *columns: str) -> list[Row]:
    """Refuses a row with an empty cell there: to leave it out would silently change the graph."""
    for row in rows:
        for column in columns:
            if not row.has(column):
                raise SheetError(f"line {row.line} has no value in the column {column}")
    return rows


def distinct(values: Iterable[T]) -> list[T]:
    return list(dict.fromkeys(values))
