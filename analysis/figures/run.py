"""One whole run of the benchmark, as its CSV and the description of its machine give it."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path


class FigureError(Exception):
    pass


@dataclass(frozen=True)
class Figure:
    """A median, with the least and the greatest value of the rounds."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        return self.with_range() if spec == "range" else format(self.value, spec)

    def with_range(self, digits: int = 2) -> str:
        """A mean of medians can lie outside the means of the rounds, and then widens the range."""
        numbers = self.value, min(self.low, self.value), max(self.high, self.value)
        value, low, high = (f"{number:.{digits}f}" for number in numbers)
        return value if low == high else f"{value} ({low}–{high})"


@dataclass(frozen=True)
class Row:
    part: str
    case: str
    engine: str
    unit: str
    figure: Figure
    ratio: Figure | None
    target: float | None


def read_csv(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def row_of(cells: dict[str, str]) -> Row:
    def figure(*columns: str) -> Figure:
        return Figure(*(float(cells[column]) for column in columns))

    return Row(
        cells["part"],
        cells["case"],
        cells["engine"],
        cells["unit"],
        figure("median", "min", "max"),
        figure("ratio", "ratio_min", "ratio_max") if cells["ratio"] else None,
        float(cells["target"]) if cells["target"] else None,
    )


class Run:
    def __init__(self, folder: Path) -> None:
        self.rows = [row_of(cells) for cells in read_csv(folder / "bench.csv")]
        self.machine = {cells["name"]: cells["value"] for cells in read_csv(folder / "machine.csv")}

    def select(self, part: str, unit: str | None = None) -> list[Row]:
        rows = [row for row in self.rows if row.part == part and unit in (None, row.unit)]
        if not rows:
            raise FigureError(f"the run lacks the part '{part}'")
        return rows

    def cases(self, part: str, unit: str | None = None) -> list[str]:
        return list(dict.fromkeys(row.case for row in self.select(part, unit)))

    def engines(self, part: str, unit: str | None = None) -> list[str]:
        return list(dict.fromkeys(row.engine for row in self.select(part, unit) if row.engine))

    def row(self, part: str, case: str, engine: str = "", unit: str | None = None) -> Row:
        for row in self.select(part, unit):
            if (row.case, row.engine) == (case, engine):
                return row
        raise FigureError(f"the run lacks the row '{part},{case},{engine}'")

    def value(self, part: str, case: str, engine: str = "", unit: str | None = None) -> float:
        return self.row(part, case, engine, unit).figure.value

    def ratio(self, part: str, case: str, engine: str, unit: str | None = None) -> Figure:
        ratio = self.row(part, case, engine, unit).ratio
        if ratio is None:
            raise FigureError(f"the row '{part},{case},{engine}' has no ratio")
        return ratio

    def fit(self, program: str, engine: str) -> float:
        return self.ratio("traces", program, engine, "MiB").value
