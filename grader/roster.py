"""Who handed in what: the students of a class, or those named on the command line."""

from __future__ import annotations

import os
import re
from collections import Counter
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Callable, Iterable

from grader.files import (
    ARCHIVE,
    CANVAS,
    Budget,
    Entry,
    Files,
    SubmissionError,
    archive_entries,
    entries_at,
    folder_entries,
    is_hidden,
    is_text,
)
from grader.submission import find_copies

MAX_STUDENTS = 2000
CLASS_ENTRIES = 500_000
CLASS_BYTES = 4 << 30

# What people call the folders that hold copies of their own work.
COPY_FOLDER = re.compile(
    r"handout|start|given|provided|skeleton|template|orig|backup|\bbak|\bold|\bnew|copy|draft|final"
    r"|\bsrc|solution|version|attempt|bonus|(\b|_)(pa|mp|hw|lab|v)[ _#-]?\d",
    re.IGNORECASE,
)

Source = Callable[[], Iterable[Entry]]


@dataclass(frozen=True)
class Student:
    name: str
    entries: Source
    late: bool = False
    in_class: bool = False


@dataclass(frozen=True)
class Item:
    """A file or folder at the top of a class."""

    name: str
    entries: Source
    is_folder: bool


def named_students(paths: list[Path]) -> list[Student]:
    """Their names are the folders' own, or their paths where those would be the same."""
    names = [Path(os.path.abspath(path)).name for path in paths]
    names = [name if path.is_dir() else ARCHIVE.sub("", name) for name, path in zip(names, paths)]
    return [
        Student(name if names.count(name) == 1 else str(path), partial(entries_at, path))
        for name, path in zip(names, paths)
    ]


def folder_items(folder: Path) -> list[Item]:
    return [
        Item(
            path.name, partial(folder_entries if path.is_dir() else entries_at, path), path.is_dir()
        )
        for path in sorted(folder.iterdir())
        if not is_hidden(path.name)
    ]


def archive_items(entries: list[Entry]) -> list[Item]:
    folders: dict[str, list[Entry]] = {}
    items = []
    for entry in entries:
        top, *rest = entry.path.parts
        if rest:
            folders.setdefault(top, []).append(Entry(PurePosixPath(*rest), entry.size, entry.read))
        elif entry.read is None:
            folders.setdefault(top, [])
        else:
            items.append(Item(top, [entry].copy, False))
    items += [Item(name, inside.copy, True) for name, inside in folders.items()]
    return sorted(items, key=lambda item: item.name)


def owner(item: Item) -> tuple[str, str] | None:
    """The student's name and Canvas id; None for a file that is nobody's."""
    canvas = None if item.is_folder else CANVAS.fullmatch(item.name)
    if canvas:
        return canvas["name"], canvas["id"]
    if item.is_folder or ARCHIVE.search(item.name):
        return item.name if item.is_folder else ARCHIVE.sub("", item.name), ""
    return None


def is_wrapper(inside: list[Item]) -> bool:
    """Whether a class's only folder holds the class, and is not its only student's."""
    has_sources = any(owner(item) is None and is_text(PurePosixPath(item.name)) for item in inside)
    names = {found[0] for found in map(owner, inside) if found and not COPY_FOLDER.search(found[0])}
    return bool(names) and not has_sources


def class_items(path: Path) -> list[Item]:
    if path.is_dir():
        items = folder_items(path)
    else:
        items = archive_items(archive_entries(path.open("rb"), Budget(CLASS_ENTRIES, CLASS_BYTES)))
    while len(owned := [item for item in items if owner(item)]) == 1 and owned[0].is_folder:
        path /= owned[0].name
        inside = (
            folder_items(path) if os.path.isdir(path) else archive_items(list(owned[0].entries()))
        )
        if not is_wrapper(inside):
            break
        items = inside
    return items


def entries_of(items: list[Item]) -> Iterable[Entry]:
    """Canvas's loose files lie side by side. Of other kinds, a folder is the submission itself."""
    for item in items:
        try:
            yield from item.entries()
        except SubmissionError:  # a loose file that is no source
            yield Entry(PurePosixPath(item.name), 0, bytes)


def class_students(path: Path) -> tuple[list[Student], list[str]]:
    """Also returns the names of the files that are nobody's."""
    items = class_items(path)
    groups: dict[tuple[str, str], list[Item]] = {}
    for item in items:
        if (key := owner(item)) is not None:
            groups.setdefault(key, []).append(item)
    if not groups:
        raise SubmissionError("it holds no student's folder, archive or Canvas file")
    if len(groups) > MAX_STUDENTS:
        raise SubmissionError(f"it holds more than {MAX_STUDENTS} students")
    namesakes = Counter(name for name, _ in groups)
    students = [
        Student(
            f"{name}_{number}" if namesakes[name] > 1 and number else name,
            partial(entries_of, group),
            any((found := CANVAS.fullmatch(item.name)) and found["late"] for item in group),
            in_class=True,
        )
        for (name, number), group in groups.items()
    ]
    return students, [item.name for item in items if owner(item) is None]


def looks_like_a_class(files: Files, anchors: set[str]) -> bool:
    """Two folders may well be one student's copies. Three that are named like people are not."""
    parts = chain.from_iterable(path.parts for path in files.texts)
    if len({found["id"] for found in map(CANVAS.fullmatch, parts) if found}) > 1:
        return True
    folders = [copy.parent.parts for copy in find_copies(files, anchors)]
    while len(folders) > 1 and all(folders) and len({folder[0] for folder in folders}) == 1:
        folders = [folder[1:] for folder in folders]
    names = {folder[0] for folder in folders if folder and not COPY_FOLDER.search(folder[0])}
    return len(names) >= 3 and all(folders)
