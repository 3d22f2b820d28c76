"""Reading the files that one student handed in, through any archives among them."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from grader.base.errors import SubmissionError, TooManySources
from grader.base.text import as_utf8
from grader.intake.analysis import Analysis, judge_analysis
from grader.intake.archives import ARCHIVE_ERRORS, Budget, Entry, archive_entries
from grader.intake.names import ARCHIVE, is_report, is_text

MAX_SOURCES = 1000
MAX_SOURCE_BYTES = 4 << 20
MAX_NESTING = 2
MAX_REPORT_BYTES = 64 << 20

# A folder with one of these files is a copy of this project, and these folders in it are ours.
PROJECT_MARKS = "grader/cli/grade.py", "grader/grading.py", "tests/grader/grading.py"
PROJECT_FOLDERS = set(
    "bench docs engines exact grader harness preload scripts tests workloads".split()
)


@dataclass
class Files:
    texts: dict[PurePosixPath, bytes] = field(default_factory=dict)  # sources and makefiles
    others: list[PurePosixPath] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # what was left out, and why
    reports: dict[PurePosixPath, Analysis] = field(default_factory=dict)
    folders: list[PurePosixPath] = field(default_factory=list)
    projects: set[PurePosixPath] = field(default_factory=set)

    @property
    def has_any(self) -> bool:
        return bool(self.texts or self.others or self.unread)

    def without(self, paths: set[PurePosixPath]) -> Files:
        return replace(
            self,
            texts={path: text for path, text in self.texts.items() if path not in paths},
            others=[path for path in self.others if path not in paths],
            reports={path: kind for path, kind in self.reports.items() if path not in paths},
        )


def without_comments(text: bytes) -> bytes:
    return re.sub(rb'("(?:\\.|[^"\\\n])*")|//[^\n]*|/\*.*?\*/', rb"\1", text, flags=re.DOTALL)


def code_of(text: bytes) -> bytes:
    """Removes comments and spacing, so that two sources can be compared."""
    return re.sub(rb'("(?:\\.|[^"\\\n])*")|\s+', rb"\1", without_comments(text))


def note_report(entry: Entry, read: Callable[[], bytes], files: Files) -> None:
    data: bytes | None = b""
    with suppress(*ARCHIVE_ERRORS):
        data = read() if entry.size <= MAX_REPORT_BYTES else None
    if analysis := judge_analysis(entry.path, data):
        files.reports[entry.path] = analysis


def outside_projects(entries: Iterable[Entry], files: Files) -> list[Entry]:
    """Leaves out the folders of any copy of this project, with their samples and starters."""
    listed = list(entries)
    projects = {
        entry.path.parents[mark.count("/")]
        for entry in listed
        for mark in PROJECT_MARKS
        if f"/{entry.path}".endswith(f"/{mark}")
    }
    files.projects |= projects
    ours = {project / name for project in projects for name in PROJECT_FOLDERS}
    return [entry for entry in listed if not ours or ours.isdisjoint(entry.path.parents)]


def gather(entries: Iterable[Entry], files: Files, budget: Budget, depth: int) -> None:
    for entry in outside_projects(entries, files):
        path, is_archive = entry.path, ARCHIVE.search(entry.path.name)
        if entry.read is None:
            files.folders.append(path)
            continue
        if not is_archive and not is_text(path):
            files.others.append(path)
            if is_report(path):
                note_report(entry, entry.read, files)
            continue
        try:
            limit = budget.max_bytes if is_archive else MAX_SOURCE_BYTES
            if entry.size > limit:
                raise SubmissionError(f"it is larger than {limit >> 20} MiB")
            if not is_archive:
                files.texts[path] = as_utf8(entry.read())
            elif depth == MAX_NESTING:
                raise SubmissionError(f"it lies inside {MAX_NESTING} other archives")
            else:
                inner = archive_entries(io.BytesIO(entry.read()), budget)
                inner = [Entry(path / each.path, each.size, each.read) for each in inner]
                gather(inner, files, budget, depth + 1)
        except ARCHIVE_ERRORS as error:
            files.unread.append(f"{path} cannot be read: {error}.")
        if len(files.texts) > MAX_SOURCES or sum(map(len, files.texts.values())) > 64 << 20:
            raise TooManySources(
                f"There are more than {MAX_SOURCES} source files, or 64 MiB of them."
            )


def read_files(entries: Iterable[Entry]) -> Files:
    files = Files()
    gather(entries, files, Budget(), 0)
    return files
