"""One whole run of the benchmark, as its CSV and the description of its machine give it."""

from __future__ import annotations

from pathlib import Path

from figures.rows import Row, SheetError, complete, distinct, read_rows
from figures.spread import Figure, figure_in
from grader.base.sheets import read_sheet


class Run:
    def __init__(self, folder: Path) -> None:
        self.rows = complete(read_rows(folder / "bench.csv", {"part"}), "case", "unit", "median")
        facts = read_sheet(
            folder / "machine.csv", lambda labels: "value" in labels, "a CSV of name,value"
        )
        self.facts = {cells[0]: cells[1] for cells in facts.rows}

    def machine(self, name: str) -> str:
        if name not in self.facts:
            raise SheetError(f"machine.csv lacks '{name}'")
        return self.facts[name]

    def select(self, part: str, unit: str | None = None) -> list[Row]:
        rows = [row for row in self.rows if row.texts["part"] == part]
        rows = [row for row in rows if unit in (None, row.texts["unit"])]
        if not rows:
            raise SheetError(f"the run lacks the part '{part}'")
        return rows

    def cases(self, part: str, unit: str | None = None) -> list[str]:
        return distinct(row.texts["case"] for row in self.select(part, unit))

    def engines(self, part: str, unit: str | None = None) -> list[str]:
        return distinct(row.engine for row in self.select(part, unit) if row.engine)

    def row(self, part: str, case: str, engine: str, unit: str | None) -> Row:
        for row in self.select(part, unit):
            if (row.texts["case"], row.engine) == (case, engine):
                return row
        raise SheetError(f"the run lacks the row '{part},{case},{engine}'")

    def figure(self, part: str, case: str, engine: str = "", unit: str | None = None) -> Figure:
        return figure_in(self.row(part, case, engine, unit), "median", "min", "max")

    def ratio(self, part: str, case: str, engine: str, unit: str | None = None) -> Figure:
        row = complete([self.row(part, case, engine, unit)], "ratio")[0]
        return figure_in(row, "ratio", "ratio_min", "ratio_max")

    def worst(self, part: str, engine: str, unit: str) -> tuple[str, Figure]:
        """The case with the highest ratio, and that ratio."""
        ratios = {case: self.ratio(part, case, engine, unit) for case in self.cases(part, unit)}
        return max(ratios.items(), key=lambda item: item[1].value)
