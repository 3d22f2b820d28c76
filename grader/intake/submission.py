"""Laying one copy of a student's allocator out for the compiler."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path, PurePosixPath

from grader.intake.analysis import Analysis
from grader.intake.copies import ALLOCATORS, DEFINES_ALLOC, INCLUDE, find_copies
from grader.intake.files import Files, without_comments
from grader.intake.names import CPP_SOURCES, HEADERS, MAKEFILES, SOURCES
from grader.intake.names import plain_name, revision, uploaded_name

DECLARES = re.compile(rb"\bclass\s+BuddyAllocator\b[^;]*\{|\b(buddy_alloc|my_malloc)\s*\(")
MAIN = re.compile(rb"\bmain\s*\([^;]*?\)\s*\{")


class Edition(Enum):
    """The form of the allocator. Its value names an adapter in glue/, and that one's header."""

    FUNCTIONS = "functions.c", "BuddyAllocator.h"
    CLASS = "class.cpp", "BuddyAllocator.h"
    OLDER = "older.c", "my_allocator.h"
    TEACHERS = "", ""


@dataclass(frozen=True)
class Delivery:
    """One of the things that the assignment asks for besides the allocator."""

    is_there: bool | None  # None if that is in doubt
    found: str  # in words, for the report


DELIVERIES = {True: Delivery(True, "yes"), False: Delivery(False, "missing")}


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


def header_of(files: Files, anchor: PurePosixPath) -> PurePosixPath | None:
    """The header named like the source, or else an included one that declares the allocator."""
    stem = PurePosixPath(plain_name(anchor)).stem
    if header := nearest(files.texts, anchor, {stem + suffix for suffix in HEADERS}):
        return header
    for _, name in INCLUDE.findall(files.texts[anchor]):
        header = nearest(files.texts, anchor, {plain_name(PurePosixPath(os.fsdecode(name)))})
        if header and DECLARES.search(without_comments(files.texts[header])):
            return header
    return None


def edition_of(files: Files, anchor: PurePosixPath, header: PurePosixPath | None) -> Edition:
    source = without_comments(files.texts[anchor])
    is_named = plain_name(anchor) in ALLOCATORS
    if plain_name(anchor).startswith("my_allocator") or (not is_named and b"my_malloc" in source):
        return Edition.OLDER
    declared = b"" if header is None else without_comments(files.texts[header])
    has_class = re.search(rb"\bclass\s+BuddyAllocator\b[^;()]*\{", declared) is not None
    is_cpp = anchor.suffix.lower() in CPP_SOURCES and b"buddy_create" not in source
    return Edition.CLASS if has_class or is_cpp else Edition.FUNCTIONS


def lay_out(files: Files, anchor: PurePosixPath, anchors: set[str], root: Path) -> Submission:
    """Writes the sources under `root`. The other copies' sources are no helpers of this one."""
    for path in files.texts:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_bytes(mend_includes(files, path, anchor))
    header = header_of(files, anchor)
    edition = edition_of(files, anchor, header) if anchors == ALLOCATORS else Edition.TEACHERS
    copies = find_copies(files, anchors)
    elsewhere = {copy.parent for copy in copies} - {anchor.parent}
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
            and (edition is Edition.TEACHERS or path not in copies)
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


def with_handout(files: Files, handout: Files, anchor: PurePosixPath) -> tuple[Files, list[str]]:
    """Puts the handout's headers and modules that were not handed in beside the allocator, and
    names them. The allocator's source and the main file are the student's to write."""
    own = set(map(plain_name, files.texts)) | ALLOCATORS
    taken = {
        anchor.with_name(path.name): text
        for path, text in handout.texts.items()
        if path.suffix.lower() in SOURCES | HEADERS and plain_name(path) not in own
        if not MAIN.search(without_comments(text)) and not DEFINES_ALLOC.search(text)
    }
    return replace(files, texts={**files.texts, **taken}), sorted(path.name for path in taken)


def report_of(files: Files) -> PurePosixPath | None:
    """The likeliest analysis: by its content, then a PDF, the least nested, and the latest."""

    def rank(path: PurePosixPath) -> tuple[Analysis, bool, int]:
        return files.reports[path], path.suffix.lower() == ".pdf", -len(path.parts)

    return max(reversed(list(files.reports)), key=rank) if files.reports else None


def analysis_in(files: Files) -> Delivery:
    """It says "yes" only of a PDF that is named like an analysis, and has been written."""
    path = report_of(files)
    if path is None:
        return DELIVERIES[False]
    kind, is_pdf = files.reports[path], path.suffix.lower() == ".pdf"
    unnamed = [each for each, own in files.reports.items() if own is Analysis.UNNAMED]
    if unnamed and kind <= Analysis.OUTLINE:
        return Delivery(None, f"in doubt (it may be {path if path in unnamed else unnamed[0]})")
    if kind is Analysis.WRITTEN and is_pdf:
        return Delivery(True, "yes" if plain_name(path) == "analysis.pdf" else f"yes ({path})")
    is_there, words = {
        Analysis.OUTLINE: (False, "is only the starter's outline"),
        Analysis.BROKEN: (False, "is empty or broken"),
        Analysis.UNFINISHED: (None, "still has TODOs of the outline"),
        Analysis.WRITTEN: (True, "is no PDF"),
    }[kind]
    if plain_name(path) == "analysis.pdf":
        return Delivery(is_there, words.replace("is ", ""))
    return Delivery(is_there, f"missing ({path} {words})")


def graded_sources(files: Files, submission: Submission) -> dict[str, bytes]:
    """This copy's sources, by the names that the student gave them. Of two files with one name, the
    one nearer to the allocator's source counts."""
    anchor = submission.anchor
    headers = [path for path in files.texts if path.suffix.lower() in HEADERS]
    paths = [path for path in [anchor, *submission.helpers, *headers] if path in files.texts]
    farthest_first = sorted(paths, key=lambda path: distance(path, anchor), reverse=True)
    return {uploaded_name(path): files.texts[path] for path in farthest_first}


def handed_in(files: Files) -> dict[str, Delivery]:
    """The assignment's other deliverables."""
    sources = (text for path, text in files.texts.items() if path.suffix.lower() in SOURCES)
    return {
        "makefile": DELIVERIES[any(plain_name(path) in MAKEFILES for path in files.texts)],
        "main file": DELIVERIES[any(MAIN.search(without_comments(text)) for text in sources)],
        "analysis.pdf": analysis_in(files),
    }
