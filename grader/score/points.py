"""The rubric's table of points."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from grader.base.errors import GraderError
from grader.base.text import decode


@dataclass(frozen=True)
class Item:
    name: str
    points: float
    title: str


def read_points(path: Path, known: list[str]) -> list[Item]:
    items: dict[str, Item] = {}
    for number, line in enumerate(decode(path.read_bytes()).splitlines(), 1):
        words = line.partition("#")[0].split(maxsplit=2)
        if not words:
            continue
        if len(words) < 2 or not re.fullmatch(r"[0-9]{1,6}(\.[0-9]{1,3})?", words[0]):
            raise GraderError(f"{path}:{number}: expected points, such as 5 or 2.5, then an item")
        name = words[1].lower()
        if name not in known or name in items:
            cause = "is listed twice" if name in items else f"is none of {', '.join(known)}"
            raise GraderError(f"{path}:{number}: '{name}' {cause}")
        items[name] = Item(name, float(words[0]), words[-1].strip())
    if not items:
        raise GraderError(f"{path}:1: the table has no items")
    return list(items.values())
