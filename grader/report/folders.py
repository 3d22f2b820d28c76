"""The folders that a run fills: a report for each student, and each one's sources."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath

from grader.base.sheets import write_whole
from grader.intake.names import is_text
from grader.report import feedback
from grader.score.results import Grade

FILE_NAME_BYTES = 200


def heading_of(path: Path) -> str:
    with suppress(OSError), path.open(encoding="utf-8", errors="replace") as stream:
        return stream.readline().rstrip("\n")
    return ""


def file_stems(names: Iterable[str], reports: Path | None) -> dict[str, str]:
    """A file name for each student. None clashes with another's, even if case is ignored."""
    paths = reports.glob("*.txt") if reports else []
    headings = {path.stem.lower(): heading_of(path) for path in paths}
    stems: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[/\\]|^\.", "_", name).encode()[:FILE_NAME_BYTES].decode(errors="ignore")
        while feedback.is_anothers(headings.get(stem.lower(), ""), name):
            stem += "_"
        stems[name], headings[stem.lower()] = stem, f"== {name}"
    return stems


def write_report(path: Path, text: str) -> None:
    write_whole(path, f"{text}\n".encode(errors="replace"))


def write_sources(folder: Path, grade: Grade) -> None:
    """Writes a student's graded sources, and deletes those of an earlier attempt."""
    for old in folder.iterdir() if folder.is_dir() else []:
        if is_text(PurePosixPath(old)) and old.is_file():
            old.unlink()
    for name, text in grade.sources.items():
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)
