"""What the report is made from: troff strings, and CSV under the names of memtest's columns."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from pathlib import Path

from run import Row, Run

RIVALS = ("knuth", "buddy", "exact", "buddy-malloc", "libc", "mimalloc")


def write_csv(
    path: Path, heading: str, sizes: tuple[int, int | str], rows: Iterable[tuple[object, ...]]
) -> None:
    """`sizes` are the -b and -s that the benchmark uses for these rows."""
    with path.open("w", newline="", encoding="utf-8") as stream:
        lines: list[list[object]] = [
            [*heading.split(), "block_size", "memory_size"],
            *([*row, *sizes] for row in rows),
        ]
        csv.writer(stream, lineterminator="\n").writerows(lines)


def write_graph_data(run: Run, folder: Path) -> None:
    def seconds(row: Row) -> float:
        pairs = run.value("sweep", row.case)
        return row.figure.value / 1000 if row.unit == "ms" else row.figure.value * pairs / 1e9

    sweep = (
        (
            "whole run" if row.unit == "ms" else row.engine,
            "ackerman",
            row.case[2],
            row.case[4],
            int(run.value("sweep", row.case)),
            f"{seconds(row):.12f}",
        )
        for row in run.select("sweep", "ms") + run.select("sweep", "ns/pair")
    )
    write_csv(
        folder / "sweep.csv",
        "engine workload n m allocations total_seconds",
        (128, 128 << 20),
        sweep,
    )
    for part, sizes, engines in ("speed", (128, 256 << 20), RIVALS[:2] + RIVALS[4:]), (
        "traces",
        (16, 512 << 20),
        RIVALS,
    ):
        times = (
            (engine, case, f"{run.value(part, case, engine, 'ns/pair'):.4f}")
            for case in run.cases(part, "ns/pair")
            for engine in engines
        )
        write_csv(folder / f"{part}.csv", "engine workload ns_per_pair", sizes, times)
    fits = (
        (engine, program, f"{run.fit(program, engine):.4f}")
        for program in run.cases("traces", "MiB")[:5]
        for engine in RIVALS[:3]
    )
    write_csv(folder / "memory.csv", "engine workload fit_ratio", (16, ""), fits)


def strings_of(run: Run) -> dict[str, str]:
    strings = dict(run.machine)
    for row in run.select("profile", "ns"):
        strings[f"profile.{row.case}.{row.engine}"] = f"{row.figure.value:.0f}"
    for row in run.select("speed"):
        strings[f"speed.{row.case}.{row.engine}"] = f"{row.figure.value:.1f}"
    for row in run.select("traces", "ns/pair"):
        strings[f"{row.case}.{row.engine}"] = f"{row.figure.value:.0f}"
    for row in run.select("sweep", "requests"):
        strings[f"pairs.{row.case}"] = f"{row.figure.value:,.0f}"
    for row in run.select("traces"):
        if row.case == "mean":
            strings[f"traces.{row.engine}.{row.unit[2:]}"] = f"{row.figure.value:.2f}"
    strings["seconds.A(3,8)"] = f"{run.value('sweep', 'A(3,8)', 'buddy', 'ms') / 1000:.1f}"
    return strings


def write_strings(run: Run, path: Path) -> None:
    lines = (
        f".ds {re.sub('[(,)]', '', name.replace(' ', '_'))} " + text.replace("\\", "\\e") + "\n"
        for name, text in strings_of(run).items()
    )
    path.write_text("".join(lines), encoding="utf-8")
