"""Small changes to a correct solution, made by rule."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from grader.base.paths import GRADER

DESIGNS = sorted([*(GRADER / "samples").iterdir(), *Path(__file__).with_name("designs").iterdir()])

# What stands between spaces, and what each may turn into.
OPERATORS = {
    **{"<": ["<=", ">="], "<=": ["<", ">"], ">": [">=", "<="], ">=": [">", "<"]},
    **{"==": ["!="], "!=": ["=="], "&&": ["||"], "||": ["&&"]},
    **{"+": ["-"], "-": ["+"], "+=": ["-="], "-=": ["+="], "^": ["+", "|"]},
}
STATEMENT = re.compile(r" {4,}\S.*;")


@dataclass(frozen=True)
class Change:
    source: Path
    line: int  # from 1
    text: str  # of that line, as changed

    def __str__(self) -> str:
        place = f"{self.source.parent.name}/{self.source.name}:{self.line}"
        return f"{place}: {self.text.strip() or 'dropped'}"

    def applied(self) -> str:
        lines = self.source.read_text().split("\n")
        lines[self.line - 1] = self.text
        return "\n".join(lines)


def changed_lines(line: str) -> Iterator[str]:
    """A statement dropped, an operator turned, a constant off by one."""
    if STATEMENT.fullmatch(line):
        yield ""
    for found in re.finditer(r"(?<= )[-+<>=!&|^]+(?= )|\b(?:\d+|true|false)\b", line):
        word = found[0]
        others = {**OPERATORS, "true": ["false"], "false": ["true"]}.get(word, [])
        if word.isdigit():
            others = [str(int(word) + step) for step in (1, -1) if int(word) + step >= 0]
        for other in others:
            yield line[: found.start()] + other + line[found.end() :]


def changes_in(design: Path) -> Iterator[Change]:
    for source in sorted(design.glob("*.c*")):
        text = source.read_text()
        code = re.sub(r"(?s)/\*.*?\*/|//[^\n]*", lambda found: "\n" * found[0].count("\n"), text)
        for number, line in enumerate(code.split("\n"), 1):
            for changed in changed_lines(line.rstrip()):
                yield Change(source, number, changed)
