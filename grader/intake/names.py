"""What kind of file a name stands for, whatever an upload did to it."""

from __future__ import annotations

import re
from pathlib import PurePosixPath

from grader.intake.downloads import CANVAS

CPP_SOURCES = {".cpp", ".cc", ".cxx", ".c++"}
SOURCES = CPP_SOURCES | {".c"}
HEADERS = {".h", ".hpp", ".hh", ".hxx"}
TEXTS = SOURCES | HEADERS | {".inc", ".inl", ".tpp", ".mk", ".sh"}
MAKEFILES = {"makefile", "gnumakefile"}
ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.gz|tar\.bz2|tar\.xz|rar|7z)$", re.IGNORECASE)
RESUBMITTED = re.compile(r"(-\d+| ?\(\d+\))+$")


def revision(path: PurePosixPath) -> str:
    """What a second upload or download added to the name, such as -1."""
    found = RESUBMITTED.search(path.stem)
    return found[0] if found else ""


def uploaded_name(path: PurePosixPath) -> str:
    """The name that the student gave the file."""
    canvas = CANVAS.fullmatch(path.name)
    path = PurePosixPath(canvas["file"]) if canvas and canvas["file"] else path
    return (RESUBMITTED.sub("", path.stem) or path.stem) + path.suffix


def plain_name(path: PurePosixPath) -> str:
    return uploaded_name(path).lower()


def is_text(path: PurePosixPath) -> bool:
    return path.suffix.lower() in TEXTS or plain_name(path) in MAKEFILES


def is_report(path: PurePosixPath) -> bool:
    return plain_name(path) == "analysis.pdf"


def is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"
