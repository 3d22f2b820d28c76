"""What kind of file a name stands for, whatever an upload did to it."""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from grader.intake.downloads import canvas_readings

CPP_SOURCES = {".cpp", ".cc", ".cxx", ".c++"}
SOURCES = CPP_SOURCES | {".c"}
HEADERS = {".h", ".hpp", ".hh", ".hxx"}
TEXTS = SOURCES | HEADERS | {".inc", ".inl", ".tpp", ".mk", ".sh"}
MAKEFILES = {"makefile", "gnumakefile"}

# What a second upload or download adds to a name. From the ninth upload on, Canvas adds a UUID.
REVISION = r"(?:-[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}|-\d+| ?\(\d+\))"
RESUBMITTED = re.compile(f"{REVISION}+$")
ARCHIVE = re.compile(rf"\.(zip|tar|tgz|tar{REVISION}*\.(gz|bz2|xz)|rar|7z)$", re.IGNORECASE)

HANDIN_ZIP = "handin.zip"  # `make handin` writes it into the folder; it is not a second copy

DOCUMENTS = {".pdf", ".docx", ".doc", ".odt", ".rtf", ".pages"}
NOTES = {".md", ".txt"}
REPORT_WORDS = re.compile(r"anal[iy]|report|write[-_ ]?up", re.IGNORECASE)
HANDOUT_WORDS = re.compile(r"handout|instruction|rubric|syllabus|lecture|slides", re.IGNORECASE)


def revision(path: PurePosixPath) -> str:
    found = RESUBMITTED.search(path.stem)
    return found[0] if found else ""


def without_revision(name: str) -> str:
    path = PurePosixPath(name)
    return (RESUBMITTED.sub("", path.stem) or path.stem) + path.suffix


def uploaded_name(path: PurePosixPath) -> str:
    """The name that the student gave the file."""
    uploads = canvas_readings(path.name)
    return without_revision(uploads[0].file if uploads and uploads[0].file else path.name)


def plain_name(path: PurePosixPath) -> str:
    return uploaded_name(path).lower()


def is_text(path: PurePosixPath) -> bool:
    return path.suffix.lower() in TEXTS or plain_name(path) in MAKEFILES


def is_report(path: PurePosixPath) -> bool:
    """Whether it may be the analysis: any document but a handout, or a text that is named so."""
    if path.suffix.lower() in NOTES:
        return bool(REPORT_WORDS.search(path.stem)) or plain_name(path).startswith("readme")
    is_given = HANDOUT_WORDS.search(path.stem) and not REPORT_WORDS.search(path.stem)
    return path.suffix.lower() in DOCUMENTS and not is_given


def is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"
