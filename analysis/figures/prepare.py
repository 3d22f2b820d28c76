"""Usage: prepare.py GRAPH FILE [OPTION]

Reads a CSV of memtest, and prints what the gnuplot script GRAPH draws, as gnuplot code.
"""

from __future__ import annotations

import csv
import io
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2]))  # for the project's one text decoder

import placements
import results
import slides
from script import define, printable
from sheet import Row, SheetError, read_sheet

GRAPHS: dict[str, Callable[[list[Row]], None]] = {
    "arena": placements.arena,
    "block-size": results.block_size,
    "efficiency": results.efficiency,
    "engines": results.engines,
    "memory": results.memory,
    "time": results.time,
    "time-per-pair": results.time_per_pair,
}
SLIDES = {"steps": slides.steps, "tree": slides.tree}


def main(graph: str, path: str, option: str = "") -> None:
    with redirect_stdout(io.StringIO()) as code:
        try:
            rows = read_sheet(Path(path))
            if graph in SLIDES:
                SLIDES[graph](rows, option)
            else:
                GRAPHS[graph](rows)
            define(problem="")
        except (SheetError, csv.Error, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            define(problem=printable(f"{path} will not do: {cause}"))
    sys.stdout.buffer.write(code.getvalue().encode())


if len(sys.argv) not in (3, 4) or sys.argv[1] not in {*GRAPHS, *SLIDES}:
    sys.exit(__doc__)
main(*sys.argv[1:])
