"""The words above and below a graph: the options of its runs, and its notes."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable

from figures.gnuplot import define
from figures.rows import Row, distinct
from grader.base.text import one_line, size_text

NOTE_COLUMNS = 105


def option_text(rows: list[Row], option: str, column: str) -> str:
    """Such as "-s 8M (knuth: 16M)": the usual value, and the engines that had another."""
    values: dict[str, set[int]] = {}
    for row in rows:
        if row.has(column):
            values.setdefault(row.engine, set()).add(int(row[column]))
    texts = {
        engine: " to ".join(distinct(map(size_text, (min(sizes), max(sizes)))))
        for engine, sizes in values.items()
    }
    if not texts:
        return ""
    usual = Counter(texts.values()).most_common(1)[0][0]
    others = ", ".join(f"{engine}: {text}" for engine, text in texts.items() if text != usual)
    return f"{option} {usual}" + (f" ({others})" if others else "")


def settings_text(rows: list[Row]) -> str:
    options = option_text(rows, "-b", "block_size"), option_text(rows, "-s", "memory_size")
    return "   ".join(filter(None, options)) or "the CSV gives no -b or -s"


def define_heading(rows: list[Row], notes: Iterable[str] = (), more: str = "") -> None:
    lines = [line for note in notes if note for line in textwrap.wrap(note, NOTE_COLUMNS)]
    define(
        settings=textwrap.fill(one_line(f"{settings_text(rows)}   {more}".strip()), NOTE_COLUMNS),
        notes="\n".join(lines),
        note_lines=len(lines),
    )
