"""Who handed in what: the students of a class, or those named on the command line."""

from __future__ import annotations

import os
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Callable, Iterable

from grader.base.errors import SubmissionError
from grader.base.text import decode
from grader.intake.archives import (
    ARCHIVE_ERRORS,
    Budget,
    Entry,
    archive_entries,
    entries_at,
    folder_entries,
)
from grader.intake.copies import find_copies
from grader.intake.downloads import System, Upload, blackboard_student, read_name
from grader.intake.files import Files
from grader.intake.names import ARCHIVE, is_hidden, is_text

MAX_STUDENTS = 2000
CLASS_ENTRIES = 500_000
CLASS_BYTES = 4 << 30
RECEIPT_BYTES = 1 << 20

# What people call the folders that hold copies of their own work.
COPY_FOLDER = re.compile(
    r"handout|start|given|provided|skeleton|template|orig|backup|\bbak|\bold|\bnew|copy|draft|final"
    r"|\bsrc|solution|version|attempt|bonus|(\b|_)(pa|mp|hw|lab|v)[ _#-]?\d",
    re.IGNORECASE,
)

Source = Callable[[], Iterable[Entry]]


@dataclass(frozen=True)
class Student:
    name: str
    entries: Source
    late: bool = False
    in_class: bool = False
    id: str = ""  # in the learning system
    is_from_canvas: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Member:
    """A file or folder at the top of a class."""

    name: str
    entries: Source
    is_folder: bool


def named_students(paths: list[Path]) -> list[Student]:
    """Their names are the folders' own, or their paths where those would be the same."""
    names = [Path(os.path.abspath(path)).name for path in paths]
    names = [name if path.is_dir() else ARCHIVE.sub("", name) for name, path in zip(names, paths)]
    return [
        Student(name if names.count(name) == 1 else str(path), partial(entries_at, path))
        for name, path in zip(names, paths)
    ]


def file_entry(path: Path) -> list[Entry]:
    size = path.stat().st_size if path.is_file() else 0
    return [Entry(PurePosixPath(path.name), size, path.read_bytes if size else bytes)]


def folder_members(folder: Path) -> list[Member]:
    return [
        Member(
            path.name, partial(folder_entries if path.is_dir() else file_entry, path), path.is_dir()
        )
        for path in sorted(folder.iterdir())
        if not is_hidden(path.name)
    ]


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
    """What tells its student from the others; None for a file that is nobody's."""
    if upload := read_name(member.name, member.is_folder):
        return upload.owner
    if member.is_folder or ARCHIVE.search(member.name):
        return member.name if member.is_folder else ARCHIVE.sub("", member.name)
    return None


def is_wrapper(inside: list[Member]) -> bool:
    """Whether a class's only folder holds the class, and is not its only student's."""
    has_sources = any(
        owner(member) is None and is_text(PurePosixPath(member.name)) for member in inside
    )
    names = {name for name in map(owner, inside) if name and not COPY_FOLDER.search(name)}
    is_export = any(read_name(member.name, member.is_folder) for member in inside)
    return is_export or (bool(names) and not has_sources)


def class_members(path: Path) -> list[Member]:
    if path.is_dir():
        members = folder_members(path)
    else:
        members = archive_members(
            archive_entries(path.open("rb"), Budget(CLASS_ENTRIES, CLASS_BYTES))
        )
    while len(owned := [member for member in members if owner(member)]) == 1 and owned[0].is_folder:
        if read_name(owned[0].name, True):
            break
        path /= owned[0].name
        inside = (
            folder_members(path)
            if os.path.isdir(path)
            else archive_members(list(owned[0].entries()))
        )
        if not is_wrapper(inside):
            break
        members = inside
    return members


def entries_of(uploads: list[tuple[str, Member]]) -> Iterable[Entry]:
    """Loose files lie side by side, each under its own name. A folder is the submission itself."""
    for name, member in uploads:
        for entry in member.entries():
            yield replace(entry, path=PurePosixPath(name, entry.path if member.is_folder else ""))


def latest_work(uploads: list[tuple[Upload, Member]]) -> tuple[list[tuple[str, Member]], int]:
    """The files of the latest attempt, and how many attempts came before it. Canvas marks a file
    that is handed in again with -1, -2 and so on."""
    attempts = {upload.attempt for upload, _ in uploads}
    if uploads[0][0].system is System.BRIGHTSPACE and () in attempts:  # a date that is not read
        return [
            (f"{index}/{upload.file}", member) for index, (upload, member) in enumerate(uploads)
        ], 0
    work = [each for each in uploads if each[0].is_work and each[0].attempt == max(attempts)]
    if uploads[0][0].system is System.CANVAS:
        work.sort(key=lambda each: each[0].number)
        work = list(
            {re.sub(r"-\d+(?=\.[^-]+$|$)", "", each[0].file): each for each in work}.values()
        )
    return [(upload.file, member) for upload, member in work], len(attempts) - 1


def exported_student(uploads: list[tuple[Upload, Member]], owners: list[str]) -> Student:
    first = uploads[0][0]
    name, number = first.name, first.id

    def receipt() -> str:
        entries = (
            entry for upload, member in uploads if not upload.is_work for entry in member.entries()
        )
        with suppress(*ARCHIVE_ERRORS):
            texts = [entry.read() for entry in entries if entry.read and entry.size < RECEIPT_BYTES]
            return "\n".join(map(decode, texts))
        return ""

    if first.system is System.BLACKBOARD:
        name, number = blackboard_student(first.owner, owners, receipt)
    work, earlier = latest_work(uploads)
    return Student(
        name,
        partial(entries_of, work),
        late=any(upload.late for upload, _ in uploads),
        in_class=True,
        id=number,
        is_from_canvas=first.system is System.CANVAS and not first.name.startswith("anon_"),
        notes=(f"This is the latest of {earlier + 1} attempts.",) if earlier else (),
    )


def class_students(path: Path) -> tuple[list[Student], list[str]]:
    """Also returns the names of the files that are nobody's. Plain folders and archives may stand
    beside Canvas's files, but in another export they are no students."""
    members = class_members(path)
    uploads = [read_name(member.name, member.is_folder) for member in members]
    systems = Counter(upload.system for upload in uploads if upload)
    is_mixed = set(systems) <= {System.CANVAS}
    exported: dict[tuple[System, str], list[tuple[Upload, Member]]] = {}
    plain: dict[str, list[tuple[str, Member]]] = {}
    strays = []
    for member, upload in zip(members, uploads):
        if upload and (is_mixed or upload.system is not System.CANVAS):
            exported.setdefault((upload.system, upload.owner), []).append((upload, member))
        elif is_mixed and (name := owner(member)):
            plain.setdefault(name, []).append(("" if member.is_folder else member.name, member))
        elif member.name != "index.html" or System.BRIGHTSPACE not in systems:
            strays.append(member.name)
    if not exported and not plain:
        raise SubmissionError("it holds no student's folder or archive, and is no known export")
    if len(exported) + len(plain) > MAX_STUDENTS:
        raise SubmissionError(f"it holds more than {MAX_STUDENTS} students")
    owners = [name for system, name in exported if system is System.BLACKBOARD]
    students = [
        Student(name, partial(entries_of, own), in_class=True) for name, own in plain.items()
    ]
    students += [exported_student(own, owners) for own in exported.values()]
    namesakes = Counter(student.name for student in students)
    students = [
        replace(student, name=f"{student.name}_{student.id}")
        if namesakes[student.name] > 1 and student.id
        else student
        for student in students
    ]
    return sorted(students, key=lambda student: student.name), strays


def looks_like_a_class(files: Files, anchors: set[str]) -> bool:
    """Two folders may well be one student's copies. Three that are named like people are not."""
    uploads = (
        read_name(part, index + 1 < len(path.parts) and not ARCHIVE.search(part))
        for path in files.texts
        for index, part in enumerate(path.parts)
    )
    if len({upload.owner for upload in uploads if upload}) > 1:
        return True
    copies = [
        copy for copy in find_copies(files, anchors) if not files.projects & set(copy.parents)
    ]
    folders = [copy.parent.parts for copy in copies]
    while len(folders) > 1 and all(folders) and len({folder[0] for folder in folders}) == 1:
        folders = [folder[1:] for folder in folders]
    names = {folder[0] for folder in folders if folder and not COPY_FOLDER.search(folder[0])}
    return len(names) >= 3 and all(folders)
