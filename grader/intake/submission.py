"""Finding the allocator among a student's files, and laying one copy of it out for the compiler."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path, PurePosixPath

from grader.intake.files import (
    CPP_SOURCES,
    HEADERS,
    MAKEFILES,
    SOURCES,
    Files,
    SubmissionError,
    as_utf8,
    plain_name,
    revision,
)

INCLUDE = re.compile(rb'^([ \t]*#[ \t]*include[ \t]*)"([^"\r\n\0]+)"', re.MULTILINE)
MAIN = re.compile(rb"\bmain\s*\([^;]*?\)\s*\{")
ALLOCATORS = {stem + suffix for stem in ("buddyallocator", "my_allocator") for suffix in SOURCES}


class Edition(Enum):
    """The form of the allocator. Its value names an adapter in glue/, and that one's header."""

    FUNCTIONS = "functions.c", "BuddyAllocator.h"
    CLASS = "class.cpp", "BuddyAllocator.h"
    OLDER = "older.c", "my_allocator.h"
    TEACHERS = "", ""


@dataclass(frozen=True)
class Submission:
    """One copy of an allocator. Paths are relative to `root`."""

    root: Path
    edition: Edition
    anchor: PurePosixPath  # the allocator's source; with a teacher's adapter, any file beside it
    header: PurePosixPath | None
    helpers: list[PurePosixPath]
    header_folders: list[PurePosixPath]
    makefile: PurePosixPath | None
    adapter_headers: dict[str, PurePosixPath]  # by the names under which an adapter includes them


def anchors_for(adapter: Path | None) -> set[str]:
    """The file names that mark a copy. With a teacher's adapter, the headers that it includes."""
    if adapter is None:
        return ALLOCATORS
    included = (
        PurePosixPath(os.fsdecode(name))
        for _, name in INCLUDE.findall(as_utf8(adapter.read_bytes()))
    )
    return {path.name for path in included} - {"subject.h"}


def find_copies(files: Files, anchors: set[str]) -> list[PurePosixPath]:
    """The shallowest first, and among those the latest upload."""
    paths = sorted(
        files.texts, key=lambda path: (len(path.parts), path.parent, -len(revision(path)), path)
    )
    copies = [path for path in paths if plain_name(path) in map(str.lower, anchors)]
    if anchors != ALLOCATORS:  # a teacher's adapter: one copy for each folder
        copies = copies or [path for path in paths if path.suffix.lower() in SOURCES][:1]
        return list({path.parent: path for path in reversed(copies)}.values())[::-1]
    return copies


def no_allocator(files: Files) -> SubmissionError:
    missing = (
        "There is no BuddyAllocator.c, BuddyAllocator.cpp or my_allocator.c in the submission.\nThe"
        " grader looks there for buddy_create, buddy_destroy, buddy_alloc and buddy_free, or for a"
        " class BuddyAllocator with alloc and free."
    )
    return SubmissionError("\n".join([*files.unread[:3], missing]))


def distance(path: PurePosixPath, anchor: PurePosixPath) -> tuple[int, int, bool, bool]:
    """Orders files by how likely they are to belong with `anchor`."""
    shared = len(os.path.commonprefix([path.parent.parts, anchor.parent.parts]))
    return -shared, len(path.parts), revision(path) != revision(anchor), revision(path) != ""


def nearest(
    paths: Iterable[PurePosixPath], anchor: PurePosixPath, names: set[str]
) -> PurePosixPath | None:
    found = [path for path in paths if plain_name(path) in names]
    return min(found, key=lambda path: distance(path, anchor)) if found else None


def mend_includes(files: Files, path: PurePosixPath, anchor: PurePosixPath) -> bytes:
    """Points each #include at the file that it meant before an upload renamed that, or on a file
    system that ignores letter case."""

    def mend(line: re.Match[bytes]) -> bytes:
        spelled = os.fsdecode(line[2]).replace("\\", "/")
        exact = PurePosixPath(os.path.normpath(path.parent / spelled))
        like_anchor = (exact if exact in files.texts else path).with_name(anchor.name)
        meant = nearest(files.texts, like_anchor, {plain_name(PurePosixPath(spelled))})
        if exact in files.texts and (revision(exact) or meant is None or not revision(meant)):
            meant = exact
        if meant is None:
            return line[0]
        return b'%b"%b"' % (line[1], os.fsencode(os.path.relpath(meant, path.parent)))

    return INCLUDE.sub(mend, files.texts[path])


def edition_of(files: Files, anchor: PurePosixPath, header: PurePosixPath | None) -> Edition:
    if plain_name(anchor).startswith("my_allocator"):
        return Edition.OLDER
    declared = b"" if header is None else files.texts[header]
    has_class = re.search(rb"\bclass\s+BuddyAllocator\b[^;()]*\{", declared) is not None
    is_cpp = anchor.suffix.lower() in CPP_SOURCES and b"buddy_create" not in files.texts[anchor]
    return Edition.CLASS if has_class or is_cpp else Edition.FUNCTIONS


def lay_out(files: Files, anchor: PurePosixPath, anchors: set[str], root: Path) -> Submission:
    """Writes the sources under `root`. The other copies' sources are no helpers of this one."""
    for path in files.texts:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(mend_includes(files, path, anchor))
    stem = PurePosixPath(plain_name(anchor)).stem
    header = nearest(files.texts, anchor, {stem + suffix for suffix in HEADERS})
    edition = edition_of(files, anchor, header) if anchors == ALLOCATORS else Edition.TEACHERS
    elsewhere = {copy.parent for copy in find_copies(files, anchors)} - {anchor.parent}
    paths = sorted(files.texts, key=lambda path: (distance(path, anchor), path))
    return Submission(
        root=root,
        edition=edition,
        anchor=anchor,
        header=header,
        helpers=[
            path
            for path in paths
            if path.suffix.lower() in SOURCES
            and path.parent not in elsewhere
            and (edition is Edition.TEACHERS or plain_name(path) not in ALLOCATORS)
        ],
        header_folders=list(
            dict.fromkeys(path.parent for path in paths if path.suffix.lower() in HEADERS)
        ),
        makefile=nearest(files.texts, anchor, MAKEFILES),
        adapter_headers={
            name: found
            for name in anchors - ALLOCATORS
            if (found := nearest(files.texts, anchor, {name.lower()}))
        },
    )


def handed_in(files: Files) -> dict[str, str]:
    """The assignment's other deliverables: "yes", or what is wrong."""
    sources = (text for path, text in files.texts.items() if path.suffix.lower() in SOURCES)
    words = {True: "yes", False: "missing"}
    is_broken = files.reports and not any(files.reports.values())
    return {
        "makefile": words[any(plain_name(path) in MAKEFILES for path in files.texts)],
        "main file": words[any(map(MAIN.search, sources))],
        "analysis.pdf": "empty or broken" if is_broken else words[bool(files.reports)],
    }
