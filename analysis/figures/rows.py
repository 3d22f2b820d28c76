"""Reading the CSV of memtest and its benchmark, as written or as a spreadsheet saved it again."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from grader.base.text import decode

T = TypeVar("T")

TEXTS = {"engine", "workload", "op", "id", "unit", "base", "part", "case"}
WHOLE = {"n", "m", "block_size", "memory_size", "max_request", "allocations", "refused"}
WHOLE |= {"timed_refused", "peak_requested_bytes", "peak_reserved_bytes"}
WHOLE |= {"step", "size", "offset", "reserved_bytes", "free_blocks"}
RANGED = "total_seconds", "ns_per_pair", "ns_per_alloc", "ns_per_free", "ratio"
FRACTIONS = {column + end for column in RANGED for end in ("", "_min", "_max")}
FRACTIONS |= {"fit_ratio", "chunk_efficiency", "served_share", "median", "min", "max", "target"}
EMPTY = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
MAX_BYTES = 64 << 20

SPACE_IN_NUMBER = re.compile("(?<=[0-9])[ \u00a0\u202f\u2009'\u2019](?=[0-9]{3})")
NUMBER = re.compile(r"\+?([0-9.,]*[0-9][0-9.,]*)(e[-+]?[0-9]{1,2})?\s*(%?)", re.IGNORECASE)
GROUPED = r"[1-9][0-9]{{0,2}}({0}[0-9]{{2,3}})*{0}[0-9]{{3}}"
OTHER_MARK = {".": ",", ",": "."}


class SheetError(Exception):
    """Why the file cannot be drawn."""


@dataclass(frozen=True)
class Row:
    """An empty cell is in neither table."""

    line: int
    texts: dict[str, str]
    numbers: dict[str, float]

    @property
    def engine(self) -> str:
        """As a graph names it. A student hands the graph in, so there "yours" is "mine"."""
        name = self.texts.get("engine", "")
        return "mine" if name == "yours" else name

    def __getitem__(self, column: str) -> float:
        return self.numbers[column]

    def has(self, *columns: str) -> bool:
        return all(column in self.texts or column in self.numbers for column in columns)


def read_text(path: Path) -> str:
    with path.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise SheetError(f"it is larger than the limit, {MAX_BYTES >> 20} MiB")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise SheetError("it is a workbook; save it as CSV")
    return decode(data)


def column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def read_cells(text: str) -> list[tuple[int, dict[str, str]]]:
    """Each row with its line. Files that were joined with cat repeat their header."""
    text = re.sub("\r\n?", "\n", re.sub("[\ufeff\x1a\0]", "", text))
    found = re.search(
        r'(?im)(?:^|[,;\t|])[ "]*engine[ "]*([,;\t|])|([,;\t|])[ "]*engine[ "]*$', text
    )
    if found is None:
        return []
    delimiter = found[1] or found[2]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    header: list[str] = []
    rows = []
    for cells in reader:
        if any(column_name(cell) == "engine" for cell in cells) and len(set(cells)) > 2:
            header = [column_name(cell) for cell in cells]
        elif header and sum(bool(cell.strip()) for cell in cells) > 1:
            if any(cell.strip() for cell in cells[len(header) :]):
                raise SheetError(
                    f"line {reader.line_num} has {len(cells)} cells, and the header {len(header)}. "
                    f"A number or a name with a '{delimiter}' in it needs quotes"
                )
            rows.append((reader.line_num, dict(zip(header, map(str.strip, cells)))))
    if rows and not text.endswith("\n") and len(rows[-1][1]) < len(rows[0][1]) - 2:
        raise SheetError(f"it ends in the middle of line {rows[-1][0]}")
    return rows


def value_of(cell: str, point: str) -> float | None:
    """If `point` is the decimal mark, and the other mark groups the thousands."""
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
    """What the cell can mean, by the decimal mark that it would then have."""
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


def read_sheet(path: Path, kinds: set[str]) -> list[Row]:
    """The rows that fill one of the columns `kinds`. A cell such as 10,307 is ambiguous alone, so
    all numbers must agree on the decimal mark."""
    table = [
        (line, {name: cell for name, cell in cells.items() if cell})
        for line, cells in read_cells(read_text(path))
    ]
    table = [(line, cells) for line, cells in table if kinds & cells.keys()]
    points, reason, doubt = set(OTHER_MARK), "", ""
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
            {name: re.sub(r"^'(?=[-=+@])", "", cells[name]) for name in cells.keys() & TEXTS},
            {column: values[point] for column, values in found.items()},
        )
        for (line, cells), found in zip(table, numbers)
    ]


def read_results(path: Path) -> list[Row]:
    return [row for row in read_sheet(path, {"workload", "op"}) if row.engine]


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
