"""Usage: python3 analysis/figures RUN FOLDER

Fills the README and the manual from RUN/bench.csv, and leaves the report's data in FOLDER.
"""

import sys
from pathlib import Path

from pages import filled
from report import write_graph_data, write_strings
from run import FigureError, Run

TOP = Path(__file__).resolve().parents[2]
PAGES = [TOP / "README.md", TOP / "docs/performance.md"]


def main(run: Run, folder: Path) -> None:
    texts = {page: filled(page, run) for page in PAGES}
    write_graph_data(run, folder)
    write_strings(run, folder / "figures.ms")
    for page, text in texts.items():  # last, so that a run with a gap changes no page
        page.write_text(text, encoding="utf-8")


if len(sys.argv) != 3:
    sys.exit(__doc__)
try:
    main(Run(Path(sys.argv[1])), Path(sys.argv[2]))
except (FigureError, OSError) as error:
    sys.exit(f"analysis: {error}")
except (KeyError, TypeError, ValueError) as error:
    sys.exit(f"analysis: bench.csv or machine.csv is not as 'make bench' writes it: {error!r}")
