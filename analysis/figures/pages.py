"""Fills the marked stretches of a page from analysis/stretches.md, which explains its fields."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable
from pathlib import Path

from run import FigureError, Run
from tables import TABLES

STRETCH = re.compile(r"(<!-- make analysis: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
TEMPLATES = Path(__file__).resolve().parents[1] / "stretches.md"
PAGE_WIDTH = 100


class Lookup:
    """Lets a field of str.format call a function: {name[a,b]} is function("a", "b")."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function

    def __getitem__(self, key: str) -> object:
        return self.function(*key.replace("\n", " ").split(","))


def fields(run: Run) -> dict[str, object]:
    def worst(part: str, engine: str, unit: str) -> object:
        return max(
            run.cases(part, unit), key=lambda case: run.ratio(part, case, engine, unit).value
        )

    extra_mib = {
        case: run.value("habits", case, "buddy-malloc") - run.value("habits", case, "libc")
        for case in run.cases("habits", "MiB")
    }
    return {
        "machine": run.machine,
        "target_count": len(run.select("target")),
        "habit_count": len(run.cases("habits")),
        "most_extra_habit": max(extra_mib, key=extra_mib.__getitem__),
        "most_extra_mib": max(extra_mib.values()),
        "figure": Lookup(lambda *key: run.row(*key).figure),
        "thousands": Lookup(lambda *key: run.value(*key) / 1000),
        "ratio": Lookup(run.ratio),
        "worst": Lookup(worst),
        "worst_ratio": Lookup(lambda part, *key: run.ratio(part, str(worst(part, *key)), *key)),
        **{table.__name__: table(run) for table in TABLES},
    }


def wrapped(paragraph: str) -> str:
    if paragraph.startswith("|"):
        return paragraph
    indent = "  " if paragraph.startswith("- ") else ""
    return "\n".join(
        textwrap.fill(
            " ".join(item.split()), PAGE_WIDTH, subsequent_indent=indent, break_on_hyphens=False
        )
        for item in re.split(r"\n(?=- )", paragraph)
    )


def filled(page: Path, run: Run) -> str:
    sections = re.split(r"(?m)^## (\w+)\n", TEMPLATES.read_text(encoding="utf-8"))
    templates, values = dict(zip(sections[1::2], sections[2::2])), fields(run)

    def fill(stretch: re.Match[str]) -> str:
        if stretch[2] not in templates and stretch[2] not in values:
            raise FigureError(f"{page.name} asks for '{stretch[2]}', which {TEMPLATES.name} lacks")
        text = templates.get(stretch[2], f"{{{stretch[2]}}}").strip().format_map(values)
        return "\n\n".join([stretch[1].strip(), *map(wrapped, text.split("\n\n")), stretch[3]])

    return STRETCH.sub(fill, page.read_text(encoding="utf-8"))
