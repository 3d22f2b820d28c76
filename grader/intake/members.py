"""The files and folders at the top of a class, however it is packed."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Callable, Iterable

from grader.base.text import decode
from grader.intake.archives import ARCHIVE_ERRORS, Budget, Entry, archive_entries, folder_entries
from grader.intake.downloads import read_name
from grader.intake.folders import CLASS_FOLDER, people_among
from grader.intake.metadata import METADATA
from grader.intake.names import ARCHIVE, is_hidden, is_text

CLASS_ENTRIES = 500_000
CLASS_BYTES = 4 << 30

Source = Callable[[], Iterable[Entry]]


@dataclass(frozen=True)
class Member:
    name: str
    entries: Source
    is_folder: bool

    def text(self, max_bytes: int) -> str:
        """A file's text. Empty if it is too large or cannot be read."""
        with suppress(*ARCHIVE_ERRORS):
            for entry in self.entries():
                return decode(entry.read()) if entry.read and entry.size <= max_bytes else ""
        return ""


def file_entry(path: Path) -> list[Entry]:
    size = path.stat().st_size if path.is_file() else 0
    return [Entry(PurePosixPath(path.name), size, path.read_bytes if size else bytes)]


def member_at(path: Path) -> Member:
    entries = partial(folder_entries if path.is_dir() else file_entry, path)
    return Member(Path(os.path.abspath(path)).name, entries, path.is_dir())


def folder_members(folder: Path) -> list[Member]:
    return [member_at(path) for path in sorted(folder.iterdir()) if not is_hidden(path.name)]


def archive_members(entries: list[Entry]) -> list[Member]:
    folders: dict[str, list[Entry]] = {}
    members = []
    for entry in entries:
        top, *rest = entry.path.parts
        if rest:
            folders.setdefault(top, []).append(Entry(PurePosixPath(*rest), entry.size, entry.read))
        elif entry.read is None:
            folders.setdefault(top, [])
        else:
            members.append(Member(top, [entry].copy, False))
    members += [Member(name, inside.copy, True) for name, inside in folders.items()]
    return sorted(members, key=lambda member: member.name)


def owner(member: Member) -> str | None:
    """A text that identifies the member's student, or None for a file that is nobody's."""
    if upload := read_name(member.name, member.is_folder):
        return upload.owner
    if member.is_folder or ARCHIVE.search(member.name):
        return member.name if member.is_folder else ARCHIVE.sub("", member.name)
    return None


def is_wrapper(name: str, inside: list[Member]) -> bool:
    """Whether a class's only folder holds the class, and is not its only student's."""
    if any(read_name(each.name, each.is_folder) or each.name == METADATA for each in inside):
        return True
    has_sources = any(
        owner(member) is None and is_text(PurePosixPath(member.name)) for member in inside
    )
    owners = list(filter(None, map(owner, inside)))
    is_called_so = bool(owners and CLASS_FOLDER.fullmatch(name))
    return is_called_so or (bool(people_among(owners)) and not has_sources)


def class_members(path: Path) -> list[Member]:
    if path.is_dir():
        members = folder_members(path)
    else:
        budget = Budget(CLASS_ENTRIES, CLASS_BYTES)
        members = archive_members(archive_entries(path.open("rb"), budget))
    while len(owned := [member for member in members if owner(member)]) == 1 and owned[0].is_folder:
        only = owned[0]
        if read_name(only.name, True) or any(member.name == METADATA for member in members):
            break
        path /= only.name
        is_on_disk = os.path.isdir(path)
        inside = folder_members(path) if is_on_disk else archive_members(list(only.entries()))
        if not is_wrapper(only.name, inside):
            break
        members = inside
    return members
