"""Turning addresses in a submission's library into the student's files, lines and functions."""

from __future__ import annotations

import os
import re
import shutil
from dataclasses import dataclass
from itertools import groupby

from grader.build import Library
from grader.limits import TOOL_SECONDS, run_limited

SHOWN_PLACES = 4


@dataclass(frozen=True)
class Place:
    file: str
    line: int
    function: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}, in {self.function}"


def places_of(library: Library, frames: list[int]) -> list[Place]:
    """The innermost first. Frames in the standard headers and the adapter are left out."""
    if not frames or shutil.which("addr2line") is None:
        return []
    command = ["addr2line", "-Cfie", str(library.path), *map(hex, frames)]
    lines = run_limited(command, library.path.parent, TOOL_SECONDS).output.splitlines()
    root = os.path.realpath(library.root) + os.sep
    places = []
    for function, position in zip(lines, lines[1:]):
        found = re.fullmatch(r"(.+):([1-9][0-9]*)( \(discriminator \d+\))?", position)
        path = os.path.realpath(library.root / found[1]) if found else ""
        if found and path.startswith(root):
            places.append(Place(path.removeprefix(root), int(found[2]), function))
    return [place for place, _ in groupby(places)][:SHOWN_PLACES]


def describe(places: list[Place]) -> list[str]:
    return [f"{'Called from' if index else 'At'} {place}" for index, place in enumerate(places)]
