"""Reading what was handed in, from folders and archives. Nothing is unpacked to disk here."""

from __future__ import annotations

import codecs
import io
import lzma
import os
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from grader.intake.downloads import CANVAS

CPP_SOURCES = {".cpp", ".cc", ".cxx", ".c++"}
SOURCES = CPP_SOURCES | {".c"}
HEADERS = {".h", ".hpp", ".hh", ".hxx"}
TEXTS = SOURCES | HEADERS | {".inc", ".inl", ".tpp", ".mk", ".sh"}
MAKEFILES = {"makefile", "gnumakefile"}
ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.gz|tar\.bz2|tar\.xz|rar|7z)$", re.IGNORECASE)
RESUBMITTED = re.compile(r"(-\d+| ?\(\d+\))+$")

MAX_SOURCES = 1000
MAX_SOURCE_BYTES = 4 << 20
MAX_NESTING = 2
MAX_REPORT_BYTES = 64 << 20

# A folder with one of these files is a copy of this project, and these folders in it are ours.
PROJECT_MARKS = "grader/cli/grade.py", "grader/grading.py", "tests/grader/grading.py"
PROJECT_FOLDERS = set(
    "bench docs engines exact grader harness preload scripts tests workloads".split()
)

ARCHIVE_ERRORS = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


class SubmissionError(Exception):
    """Why a submission cannot be tested."""


@dataclass
class Budget:
    """What may still be unpacked, by the sizes that an archive states and its readers keep to."""

    max_entries: int = 20_000
    max_bytes: int = 256 << 20
    entries: int = 0
    bytes: int = 0

    def spend(self, size: int) -> None:
        self.entries, self.bytes = self.entries + 1, self.bytes + size
        if self.entries > self.max_entries:
            raise SubmissionError(f"it has more than {self.max_entries} files")
        if self.bytes > self.max_bytes:
            raise SubmissionError(f"it unpacks to more than {self.max_bytes >> 20} MiB")


@dataclass(frozen=True)
class Entry:
    path: PurePosixPath
    size: int
    read: Callable[[], bytes] | None  # None for a folder


@dataclass
class Files:
    texts: dict[PurePosixPath, bytes] = field(default_factory=dict)  # sources and makefiles
    others: list[PurePosixPath] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # what was left out, and why
    reports: dict[PurePosixPath, bool] = field(default_factory=dict)  # whether each has content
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
            reports={path: good for path, good in self.reports.items() if path not in paths},
        )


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


def code_of(text: bytes) -> bytes:
    """Without comments and spacing."""
    return re.sub(rb'("(?:\\.|[^"\\\n])*")|//[^\n]*|/\*.*?\*/|\s+', rb"\1", text, flags=re.DOTALL)


def is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "__MACOSX"


def as_utf8(data: bytes) -> bytes:
    """Compilers and make read neither UTF-16 nor, in all places, a byte order mark."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    elif b"\0" in data[:2] and b"\0" in data[2:4]:
        data = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace").encode()
    return data[3 * data.startswith(codecs.BOM_UTF8) :].replace(b"\r\n", b"\n")


def folder_entries(folder: Path) -> Iterator[Entry]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        for name in folders:
            yield Entry(PurePosixPath(Path(parent, name).relative_to(folder)), 0, None)
        for path in (Path(parent, name) for name in sorted(names) if not is_hidden(name)):
            if os.path.isfile(path):
                inside = PurePosixPath(path.relative_to(folder))
                yield Entry(inside, path.stat().st_size, path.read_bytes)


def member_path(name: str) -> PurePosixPath | None:
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if ".." in parts:
        raise SubmissionError(f"the path {name} leads out of it")
    return None if not parts or any(map(is_hidden, parts)) else PurePosixPath(*parts)


def zip_entries(stream: IO[bytes], budget: Budget) -> Iterator[Entry]:
    archive = zipfile.ZipFile(stream)

    def read(member: zipfile.ZipInfo) -> bytes:
        with archive.open(member) as content:
            return content.read(member.file_size + 1)

    for member in archive.infolist():
        budget.spend(member.file_size)
        path = member_path(member.filename)
        if path is not None and not stat.S_ISLNK(member.external_attr >> 16):
            is_folder = member.filename.endswith(("/", "\\"))
            yield Entry(path, member.file_size, None if is_folder else partial(read, member))


def tar_entries(stream: IO[bytes], budget: Budget) -> Iterator[Entry]:
    """A tar can only be read in order, so what may be wanted is read at once."""
    with tarfile.open(fileobj=stream) as archive:
        for member in archive:
            budget.spend(member.size)
            path = member_path(member.name)
            if path is not None and member.isdir():
                yield Entry(path, 0, None)
            elif path is not None and member.isfile():
                wanted = is_text(path) or is_report(path) or ARCHIVE.search(path.name)
                content = archive.extractfile(member) if wanted else None
                yield Entry(path, member.size, partial(bytes, content.read() if content else b""))


def archive_entries(stream: IO[bytes], budget: Budget) -> list[Entry]:
    """Goes by the content, since a tar is often named .zip and the other way round."""
    start = stream.read(4)
    stream.seek(0)
    if start in (b"Rar!", b"7z\xbc\xaf"):
        raise SubmissionError("RAR and 7z are not read; use zip or tar.gz")
    try:
        return list((zip_entries if start.startswith(b"PK") else tar_entries)(stream, budget))
    except ARCHIVE_ERRORS as error:
        detail = str(error).partition("\n")[0]
        cause = "" if "could not be opened" in detail else f" ({detail})"
        raise SubmissionError(f"it is damaged, or no zip or tar archive{cause}") from None


def has_content(read: Callable[[], bytes]) -> bool:
    """Whether a PDF is whole, and has any text or picture. Its objects may be compressed."""
    try:
        data = read()
    except ARCHIVE_ERRORS:
        return False
    if b"%PDF-" not in data[:1024] or b"%%EOF" not in data[-4096:] or b"startxref" not in data:
        return False
    content = re.compile(rb"/Font|/Image|/Encrypt")
    for found in re.finditer(rb"/ObjStm.{0,400}?stream\r?\n", data, re.DOTALL):
        with suppress(zlib.error):
            packed = data[found.end() : found.end() + MAX_SOURCE_BYTES]
            if content.search(zlib.decompressobj().decompress(packed, MAX_SOURCE_BYTES)):
                return True
    return content.search(data) is not None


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
                files.reports[path] = entry.size > MAX_REPORT_BYTES or has_content(entry.read)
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
        except (SubmissionError, *ARCHIVE_ERRORS) as error:
            cause = "it has a password" if "password" in str(error) else error
            files.unread.append(f"{path} cannot be read: {cause}.")
        if len(files.texts) > MAX_SOURCES or sum(map(len, files.texts.values())) > 64 << 20:
            raise SubmissionError(
                f"There are more than {MAX_SOURCES} source files, or 64 MiB of them"
            )


def read_files(entries: Iterable[Entry]) -> Files:
    files = Files()
    gather(entries, files, Budget(), 0)
    return files


def entries_at(path: Path) -> Iterator[Entry]:
    """Those of a submission that is a folder or a single file."""
    if path.is_dir():
        yield from folder_entries(path)
    elif path.is_file() and (ARCHIVE.search(path.name) or is_text(PurePosixPath(path))):
        yield Entry(PurePosixPath(path.name), path.stat().st_size, path.read_bytes)
    else:
        raise SubmissionError("This is neither a folder nor a zip or tar archive.")
