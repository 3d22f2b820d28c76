"""Turning addresses in a submission's library into the student's files, lines and functions."""

from __future__ import annotations

import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

from grader.base.child import run_limited
from grader.compile.library import Library

SHOWN_PLACES = 3
SOURCE_COLUMNS = 80


@dataclass(frozen=True)
class Place:
    file: str
    line: int
    function: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}, in {self.function}"


def places_of_each(library: Library, traces: list[list[int]]) -> list[list[Place]]:
    """The innermost first. Frames in the standard headers and the adapter are left out."""
    frames = sorted({frame for trace in traces for frame in trace})
    if not frames or shutil.which("addr2line") is None:
        return [[] for _ in traces]
    command = ["addr2line", "-aCfie", str(library.path), *map(hex, frames)]
    output = run_limited(command, library.path.parent).output
    root = os.path.realpath(library.root) + os.sep
    known: dict[int, list[Place]] = {frame: [] for frame in frames}
    for frame, text in zip(frames, re.split(r"(?m)^0x[0-9a-f]+\n", output)[1:]):
        lines = text.splitlines()
        for function, position in zip(lines[::2], lines[1::2]):
            found = re.fullmatch(r"(.+):([1-9][0-9]*)( \(discriminator \d+\))?", position)
            path = os.path.realpath(library.root / found[1]) if found else ""
            if found and path.startswith(root):
                known[frame].append(Place(path[len(root) :], int(found[2]), function))
    chains = ([place for frame in trace for place in known[frame]] for trace in traces)
    return [[place for place, _ in groupby(chain)][:SHOWN_PLACES] for chain in chains]


def describe(places: list[Place]) -> list[str]:
    return [f"{'Called from' if index else 'At'} {place}" for index, place in enumerate(places)]


def called_from(places: list[Place]) -> list[str]:
    callers = [str(place) for place in places[1:]]
    return [f"Called from {'; and that from '.join(callers)}"] if callers else []


def source_line(library: Library, place: Place) -> list[str]:
    with suppress(OSError, IndexError):
        lines = (library.root / place.file).read_text("utf-8", "replace").split("\n")
        return [f"  {place.line} | {lines[place.line - 1].strip()[:SOURCE_COLUMNS]}"]
    return []
