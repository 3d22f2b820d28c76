"""Telling the project's own files from a student's, when they are handed in together."""

from __future__ import annotations

from functools import lru_cache
from pathlib import PurePosixPath

from grader.compile.library import PROJECT
from grader.intake.files import Files, code_of
from grader.intake.submission import find_copies

# No student writes these, and every release of our library has them all.
LIBRARY_NAMES = b"buddy_init_reserved", b"buddy_free_block_count", b"buddy_set_merge_mode"
TOP_FILES = ["makefile", "main.c", "analysis/analysis.pdf"]
TOP_FILES += [f"{stem}.{suffix}" for stem in ("Ackerman", "BuddyAllocator") for suffix in "ch"]


@lru_cache(maxsize=None)
def samples() -> set[bytes]:
    return {
        code_of(path.read_bytes()) for path in PROJECT.glob("grader/samples/*/BuddyAllocator.c*")
    }


def what_of_ours(files: Files, copy: PurePosixPath) -> str:
    """Empty if the copy is the student's own."""
    code = code_of(files.texts[copy])
    if all(name in code for name in LIBRARY_NAMES):
        return "memtest's own library"
    return "a sample solution that comes with memtest" * (code in samples())


def without_ours(files: Files, anchors: set[str]) -> tuple[Files, list[str]]:
    """If there is another allocator, leaves ours out, with the project's files around it. Also
    returns notes on that."""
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
