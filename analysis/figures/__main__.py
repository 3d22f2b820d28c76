"""Usage: python3 analysis/figures GRAPH CSV [OPTION]   prints the tables and values for GRAPH.gp
       python3 analysis/figures pdf MARKDOWN PDF     typesets a report
       python3 analysis/figures publish BUILD        writes every published figure
"""

from __future__ import annotations

import io
import signal
import sys
from collections.abc import Callable
from pathlib import Path

sys.dont_write_bytecode = True
# Lets Python find the packages figures, in analysis/, and grader, at the project's top.
sys.path[:1] = map(str, list(Path(__file__).resolve().parents)[1:3])

from figures import bars, lines, placements, slides
from figures.gnuplot import define
from figures.rows import Row, SheetError, read_results
from grader.base.errors import GraderError
from grader.base.text import one_line

GRAPHS: dict[str, Callable[[list[Row]], None]] = {
    "alloc-free": lines.alloc_free,
    "arena": placements.arena,
    "block-size": lines.block_size,
    "efficiency": bars.efficiency,
    "engines": bars.engines,
    "memory": bars.memory,
    "time": lines.time,
    "time-per-pair": lines.time_per_pair,
}
SLIDES = {"steps": slides.steps, "tree": slides.tree}


def prepare(graph: str, path: str, option: str = "") -> None:
    """Prints the graph's data. If the CSV will not do, read.gp finds the cause in `problem`."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        rows = read_results(Path(path))
        if graph in SLIDES:
            SLIDES[graph](rows, option)
        else:
            GRAPHS[graph](rows)
        define(problem="")
    except GraderError as error:
        define(problem=one_line(error))
    except (SheetError, OSError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        define(problem=one_line(f"{path} will not do: {cause}"))


def write_document(command: str = "", *operands: str) -> None:
    """It has its own imports, since they would slow down the start of every graph."""
    from figures import pdf, report

    try:
        if command == "pdf" and len(operands) == 2:
            pdf.typeset_for_a_student(Path(operands[0]), Path(operands[1]))
        elif command == "publish" and len(operands) == 1:
            report.publish(Path(operands[0]))
        else:
            sys.exit(__doc__)
    except (SheetError, pdf.ReportError, GraderError, OSError) as problem:
        sys.exit(f"analysis: {one_line(problem)}")


if len(sys.argv) in (3, 4) and sys.argv[1] in {*GRAPHS, *SLIDES}:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # so that `| head` ends it without a traceback
    prepare(*sys.argv[1:])
else:
    write_document(*sys.argv[1:])
