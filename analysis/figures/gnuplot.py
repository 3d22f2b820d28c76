"""Writing values as gnuplot code, and the words that several graphs share."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TypeVar

from figures.rows import Row, SheetError

T = TypeVar("T")
NOTE_COLUMNS = 105


def distinct(values: Iterable[T]) -> list[T]:
    return list(dict.fromkeys(values))


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def literal(value: object) -> str:
    """In single quotes, gnuplot runs no `command` and expands no @macro."""
    if not isinstance(value, str):
        return repr(value)
    lines = ("'" + printable(line).replace("'", "''") + "'" for line in value.split("\n"))
    return '."\\n".'.join(lines)


def define(**values: object) -> None:
    for name, value in values.items():
        if isinstance(value, list):
            print(f"array {name}[{max(1, len(value))}]")
            for index, item in enumerate(value, 1):
                print(f"{name}[{index}] = {literal(item)}")
        else:
            print(f"{name} = {literal(value)}")


def datablock(name: str, lines: Iterable[Sequence[object]]) -> None:
    """An empty line breaks a plotted line. Text must not end its cell, or start an escape."""

    def cell(value: object) -> str:
        if not isinstance(value, str):
            return repr(value)
        return '"' + printable(value).replace('"', "\u201d").replace("\\", "\u2216") + '"'

    print(f"${name} << END", *("\t".join(map(cell, line)) for line in lines), "END", sep="\n")


def size_text(size: float) -> str:
    """As the options take it: 512K, or 1000."""
    count, unit = int(size), ""
    for letter in "KMGT":
        if count == 0 or count % 1024 != 0:
            break
        count, unit = count // 1024, letter
    return f"{count}{unit}"


def option_text(rows: list[Row], option: str, column: str) -> str:
    values: dict[str, set[float]] = {}
    for row in rows:
        if row.has(column):
            values.setdefault(row.engine, set()).add(row[column])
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
        settings=textwrap.fill(printable(f"{settings_text(rows)}   {more}".strip()), NOTE_COLUMNS),
        notes="\n".join(lines),
        note_lines=len(lines),
    )


def require(rows: list[Row], needs: str, *columns: str) -> list[Row]:
    """The rows that have these columns filled."""
    usable = [row for row in rows if row.has(*columns)]
    if not usable:
        raise SheetError(f"this graph needs {needs}")
    return usable


def complete(rows: list[Row], *columns: str) -> list[Row]:
    """Leaving such a row out would change the picture, and nobody would know."""
    for row in rows:
        for column in columns:
            if not row.has(column):
                raise SheetError(f"line {row.line} has no value in the column {column}")
    return rows
