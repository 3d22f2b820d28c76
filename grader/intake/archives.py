"""Listing what folders and archives hold. Nothing is unpacked to disk."""

from __future__ import annotations

import lzma
import os
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from grader.base.errors import SubmissionError
from grader.intake.metadata import METADATA
from grader.intake.names import ARCHIVE, HANDIN_ZIP, is_hidden, is_report, is_text

ZIP_IS_ENCRYPTED = 1  # a bit of a member's flags
ARCHIVE_ERRORS = (
    SubmissionError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


@dataclass
class Budget:
    """Limits on unpacking. It counts the sizes that an archive states, which its reader obeys."""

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
        if member.flag_bits & ZIP_IS_ENCRYPTED:
            raise SubmissionError("it has a password")
        with archive.open(member) as content:
            return content.read(member.file_size + 1)

    for member in archive.infolist():
        budget.spend(member.file_size)
        path = member_path(member.filename)
        if path is not None and not stat.S_ISLNK(member.external_attr >> 16):
            is_folder = member.filename.endswith(("/", "\\"))
            yield Entry(path, member.file_size, None if is_folder else partial(read, member))


def is_wanted(path: PurePosixPath) -> bool:
    tells_whose = path.name == METADATA or path.suffix == ".txt"  # as Blackboard's receipts do
    return tells_whose or is_text(path) or is_report(path) or bool(ARCHIVE.search(path.name))


def tar_entries(stream: IO[bytes], budget: Budget) -> Iterator[Entry]:
    """A tar can only be read in order, so what may be wanted is read at once."""
    with tarfile.open(fileobj=stream) as archive:
        for member in archive:
            budget.spend(member.size)
            path = member_path(member.name)
            if path is not None and member.isdir():
                yield Entry(path, 0, None)
            elif path is not None and member.isfile():
                content = archive.extractfile(member) if is_wanted(path) else None
                yield Entry(path, member.size, partial(bytes, content.read() if content else b""))


def archive_entries(stream: IO[bytes], budget: Budget) -> list[Entry]:
    """Goes by the content, since a tar is often named .zip and the other way round."""
    start = stream.read(4)
    stream.seek(0)
    if start in (b"Rar!", b"7z\xbc\xaf"):
        raise SubmissionError("RAR and 7z are not read; use zip or tar.gz")
    try:
        return list((zip_entries if start.startswith(b"PK") else tar_entries)(stream, budget))
    except SubmissionError:
        raise
    except ARCHIVE_ERRORS as error:
        is_known = start.startswith(b"PK") or not isinstance(error, tarfile.ReadError)
        cause = f" ({error})" if is_known else ""
        raise SubmissionError(f"it is damaged, or no zip or tar archive{cause}") from None


def entries_at(path: Path) -> Iterator[Entry]:
    """The entries of a folder or a single file. A handin.zip beside sources is left out."""
    if path.is_dir():
        entries = list(folder_entries(path))
        has_sources = any(is_text(entry.path) for entry in entries)
        yield from (each for each in entries if not (has_sources and str(each.path) == HANDIN_ZIP))
    elif path.is_file() and (ARCHIVE.search(path.name) or is_text(PurePosixPath(path))):
        yield Entry(PurePosixPath(path.name), path.stat().st_size, path.read_bytes)
    else:
        raise SubmissionError("This is neither a folder nor a zip or tar archive.")
