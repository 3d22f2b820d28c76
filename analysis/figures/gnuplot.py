"""Printing values and tables for read.gp to load. What to draw with them is up to each script."""

from __future__ import annotations

from collections.abc import Sequence

from grader.base.text import one_line

GAP = ()  # as a row of a table, it breaks the line that is drawn through the table's points
NOWHERE = -100  # no engine, panel, row or level has this number


def literal(value: object) -> str:
    """In single quotes, gnuplot runs no `command` and expands no @macro."""
    if not isinstance(value, str):
        return repr(value)
    lines = ("'" + one_line(line).replace("'", "''") + "'" for line in value.split("\n"))
    return '."\\n".'.join(lines)


def define(**values: object) -> None:
    """A list becomes an array, which gnuplot counts from 1."""
    for name, value in values.items():
        if isinstance(value, list):
            print(f"array {name}[{max(1, len(value))}]")
            for index, item in enumerate(value, 1):
                print(f"{name}[{index}] = {literal(item)}")
        else:
            print(f"{name} = {literal(value)}")


def cell(value: object) -> str:
    """A quote would end the cell, and a backslash start an escape, so look-alikes replace them."""
    if not isinstance(value, str):
        return repr(value)
    return '"' + one_line(value).replace('"', "\u201d").replace("\\", "\u2216") + '"'


def define_table(name: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """The first column says where a row belongs, such as to which engine. gnuplot warns of an
    empty table, so that gets one row that belongs nowhere."""
    nowhere = [NOWHERE] + [1] * (len(columns) - 1)
    print(f"${name} << END")
    print("\t".join(columns))
    for row in rows if any(rows) else [nowhere]:
        print("\t".join(map(cell, row)))
    print("END")
