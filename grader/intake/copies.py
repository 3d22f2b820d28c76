"""Finding the copies of the allocator among a student's files, and telling ours from theirs."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path, PurePosixPath

from grader.base.errors import SubmissionError
from grader.base.paths import PROJECT
from grader.base.text import as_utf8
from grader.intake.files import Files, code_of, without_comments
from grader.intake.names import HEADERS, SOURCES, plain_name, revision

INCLUDE = re.compile(rb'^([ \t]*#[ \t]*include[ \t]*)"([^"\r\n\0]+)"', re.MULTILINE)
ALLOCATORS = {stem + suffix for stem in ("buddyallocator", "my_allocator") for suffix in SOURCES}

BODY = rb"\s*\([^;(){}]*\)\s*\{"
CLASS = re.compile(rb"\b(?:class|struct)\s+(\w+)\b[^;(){}]*\{")
FUNCTION = re.compile(rb"(?m)^(?!static\b)\w[\w \t*&<>]{0,80}?[ \t*&]([\w:]+)" + BODY)
DEFINES_ALLOC = re.compile(rb"\b(buddy_alloc|my_malloc|BuddyAllocator::alloc)" + BODY)
INLINE_ALLOC = re.compile(rb"(?s)\bclass\s+BuddyAllocator\b.*\balloc" + BODY)
MAX_NAMES = 10

LIBRARY = "memtest's own library"

# No student writes these, and every release of our library has them all.
LIBRARY_NAMES = b"buddy_init_reserved", b"buddy_free_block_count", b"buddy_set_merge_mode"
TOP_FILES = ["makefile", "main.c", "README.md", "analysis/analysis.pdf"]
TOP_FILES += [f"{stem}.{suffix}" for stem in ("Ackerman", "BuddyAllocator") for suffix in "ch"]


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
    """Lists each copy of the allocator, the least nested first, and then the latest upload."""
    paths = sorted(
        files.texts, key=lambda path: (len(path.parts), path.parent, -len(revision(path)), path)
    )
    copies = [path for path in paths if plain_name(path) in map(str.lower, anchors)]
    if anchors != ALLOCATORS:  # a teacher's adapter: one copy for each folder
        copies = copies or [path for path in paths if path.suffix.lower() in SOURCES][:1]
        return list({path.parent: path for path in reversed(copies)}.values())[::-1]
    for suffixes, pattern in (SOURCES, DEFINES_ALLOC), (HEADERS, INLINE_ALLOC):  # under any name
        candidates = (path for path in paths if path.suffix.lower() in suffixes)
        copies = copies or [
            path for path in candidates if pattern.search(without_comments(files.texts[path]))
        ]
    return copies


def other_interface(texts: Iterable[bytes]) -> str:
    """A message that names the types and functions in these sources, likely ones first."""
    code = b"\n".join(map(without_comments, texts))
    parts = []
    for noun, pattern in ("types", CLASS), ("functions", FUNCTION):
        names = [name.decode() for name in dict.fromkeys(pattern.findall(code)) if name != b"main"]
        names.sort(key=lambda name: not re.search("(?i)alloc|free|buddy|init|creat|mem", name))
        parts += [f"the {noun} {', '.join(names[:MAX_NAMES])}"] if names else []
    advice = "A teacher can grade another interface with --adapter. With make, add ADAPTER=FILE."
    return f"It defines {'; and '.join(parts)}. {advice}" if parts else ""


def no_allocator(files: Files) -> SubmissionError:
    if not files.has_any:
        return SubmissionError("No file was handed in.")
    missing = (
        "There is no BuddyAllocator.c, BuddyAllocator.cpp or my_allocator.c in the submission.\nThe"
        " grader looks there for buddy_create, buddy_destroy, buddy_alloc and buddy_free, or for a"
        " class BuddyAllocator with alloc and free."
    )
    code = (text for path, text in files.texts.items() if path.suffix.lower() in SOURCES | HEADERS)
    return SubmissionError("\n".join([*files.unread[:3], missing, other_interface(code)]).strip())


@lru_cache(maxsize=None)
def samples() -> set[bytes]:
    return {
        code_of(path.read_bytes()) for path in PROJECT.glob("grader/samples/*/BuddyAllocator.c*")
    }


def what_of_ours(files: Files, copy: PurePosixPath) -> str:
    """Says which of memtest's own allocators this is a copy of. Empty if it is the student's."""
    code = code_of(files.texts[copy])
    if all(name in code for name in LIBRARY_NAMES):
        return LIBRARY
    return "a sample solution that comes with memtest" if code in samples() else ""


def without_ours(files: Files, anchors: set[str]) -> tuple[Files, list[str]]:
    """Leaves out copies of memtest's own allocators and the project's files beside them, unless the
    student has no other. Also returns notes that say what was found."""
    copies = find_copies(files, anchors)
    ours = {copy: what for copy in copies if (what := what_of_ours(files, copy))}
    if len(ours) == len(copies):
        return files, [
            f"NOT THE STUDENT'S WORK: the only allocator, {copy}, is a copy of {what}."
            for copy, what in list(ours.items())[:1]
        ]
    dropped = set(ours)
    for copy in ours:
        if copy.parent in files.projects and all(
            other in ours or other.parent != copy.parent for other in copies
        ):
            dropped |= {copy.parent / name for name in TOP_FILES}
    return files.without(dropped), [
        f"Left out {copy}, which is a copy of {what}." for copy, what in ours.items()
    ]
