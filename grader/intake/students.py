"""Who handed in what, and when: the students of a class, or those named on the command line."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Iterable, List, Tuple

from grader.base.errors import SubmissionError
from grader.base.text import one_line
from grader.intake.archives import ARCHIVE_ERRORS, Entry, entries_at
from grader.intake.downloads import System, Upload, blackboard_student, likely_readings
from grader.intake.downloads import read_name, readings_of
from grader.intake.identity import Key, Kind
from grader.intake.members import Member, Source, class_members, member_at, owner
from grader.intake.metadata import METADATA, METADATA_BYTES, Submitter, read_submitters
from grader.intake.names import ARCHIVE, is_report, without_revision

MAX_STUDENTS = 2000
RECEIPT_BYTES = 1 << 20
SUMMED_BYTES = 64 << 20  # a larger file counts by its size alone

Uploads = List[Tuple[Upload, Member]]


@dataclass(frozen=True)
class Student:
    """One person, or one group. Who that is gets settled here and in matching.py, and the class's
    CSV keeps it."""

    name: str  # of their row and their report
    key: Key
    attempts: tuple[Source, ...] = ()  # the latest first
    id: str = ""  # the key's value, as the learning system spells it
    teachers_id: str = ""  # an id that the teacher typed over `id` in the CSV
    login: str = ""  # on the campus, if the download or GitHub Classroom's roster tells
    download: str = ""  # the name of one of their files in the download; a folder's ends in /
    upload: Upload | None = None  # what that name says
    readings: tuple[Upload, ...] = ()  # if it can be read in several ways
    checksum: str = ""  # of the work, if file names do not reveal a new attempt
    older_checksums: tuple[str, ...] = ()  # of the work that this has replaced
    submitted: datetime | None = None
    late: bool | None = None
    in_class: bool = False
    is_one_person: bool = False  # or one group, as the learning system says
    is_absent: bool = False  # handed in nothing, and has a row for the teacher's adjustments
    is_mended: bool = False  # graded from a folder, in place of what the download has
    doubts: tuple[str, ...] = ()  # for the teacher to settle

    @staticmethod
    def of_folder(name: str, attempts: tuple[Source, ...] = ()) -> Student:
        return Student(name, Key.of(Kind.FOLDER, one_line(name)), attempts)

    def read_as(self, upload: Upload, is_sure: bool = True) -> Student:
        key = upload.key if is_sure else Key.of(Kind.UNSURE, upload.owner)
        return replace(self, key=key, id=upload.id if is_sure else "", upload=upload)


def checksum_of(work: Source) -> str:
    digests = []
    with suppress(*ARCHIVE_ERRORS):
        for entry in work():
            if entry.read:
                data = entry.read() if entry.size <= SUMMED_BYTES else b"%d" % entry.size
                digests.append(hashlib.sha256(data).digest())
    return "sha256-" + hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:16]


def entries_of(uploads: list[tuple[str, Member]]) -> Iterable[Entry]:
    """Loose files lie side by side, each under its own name. A folder is the submission itself."""
    for name, member in uploads:
        for entry in member.entries():
            yield replace(entry, path=PurePosixPath(name, entry.path if member.is_folder else ""))


def canvas_attempts(work: Uploads) -> list[Uploads]:
    """Sorts files into attempts, the latest first. Canvas renames a file that is handed in again,
    so the latest attempt is the latest version of each file."""
    attempts: list[dict[str, tuple[Upload, Member]]] = [{}]
    for upload, member in sorted(work, key=lambda each: -each[0].number):
        name = without_revision(upload.file)
        if name in attempts[-1]:
            attempts.append({})
        next(attempt for attempt in attempts if name not in attempt)[name] = upload, member
    return [list(attempt.values()) for attempt in attempts]


def attempts_of(uploads: Uploads) -> list[Uploads]:
    """Groups one student's uploads into attempts, the latest first."""
    work = [each for each in uploads if each[0].is_work]
    if uploads[0][0].system is System.CANVAS:
        return canvas_attempts(work)
    times = {upload.time for upload, _ in uploads}
    if None in times:
        return [work]
    latest_first = sorted(filter(None, times), reverse=True)
    return [[each for each in work if each[0].time == time] for time in latest_first]


def downloaded_student(uploads: Uploads, readings: list[Upload], is_sure: bool) -> Student:
    """`readings` are the ways to read the student's file names, the likeliest first."""
    first, doubts = readings[0], []
    if len(names := sorted({upload.name for upload, _ in uploads})) > 1:
        doubts.append(f"The id {first.id} was on files of {' and '.join(names)}, graded as one.")
    attempts = attempts_of(uploads)
    if not any(attempts):
        doubts.append("The download has only a link, a text or a receipt.")
    times = [upload.time for upload, _ in uploads if upload.time]
    if first.system is System.BRIGHTSPACE and len(times) < len(uploads) > 1:
        doubts.append("The times of the attempts cannot be read, so the best one counts.")
        numbered = enumerate(uploads)
        attempts = [[(replace(up, file=f"{n}/{up.file}"), member) for n, (up, member) in numbered]]
    marks = [upload.late for upload, _ in uploads if upload.late is not None]
    code_first = sorted(attempts[0], key=lambda each: is_report(PurePosixPath(each[0].file)))
    own, named = (code_first or uploads)[0]
    sources = [partial(entries_of, [(up.file, file) for up, file in each]) for each in attempts]
    student = Student(
        first.name,
        first.key,
        tuple(sources),
        login=first.login,
        readings=tuple(readings) if len(readings) > 1 else (),
        checksum=checksum_of(sources[0]) if first.system is System.MOODLE else "",
        download=named.name + ("/" if named.is_folder else ""),
        submitted=max(times) if len(times) == len(uploads) else None,
        late=any(marks) if marks else None,
        is_one_person=True,
        doubts=tuple(doubts),
    )
    return student.read_as(replace(own, id=first.id), is_sure)


def downloaded_students(members: list[Member]) -> list[Student]:
    """Groups files by student. Each must have a name that a learning system gave it."""
    readings = [readings_of(member.name, member.is_folder) for member in members]
    certain = [each[0] for each in readings if len(each) == 1]
    by_owner: dict[tuple[System, str], Uploads] = {}
    choices: dict[tuple[System, str], list[Upload]] = {}
    for member, own in zip(members, readings):
        likely = likely_readings(own, certain)
        who = likely[0].system, likely[0].owner
        by_owner.setdefault(who, []).append((likely[0], member))
        choices[who] = min(likely, choices.get(who, likely), key=len)
    owners = [name for system, name in by_owner if system is System.BLACKBOARD]
    students = []
    for who, uploads in by_owner.items():
        own, is_sure = choices[who], len(choices[who]) == 1
        if own[0].system is System.BLACKBOARD:
            receipts = [file.text(RECEIPT_BYTES) for upload, file in uploads if not upload.is_work]
            own, is_sure = blackboard_student(own[0], owners, "\n".join(receipts))
        students.append(downloaded_student(uploads, own, is_sure))
    return students


def as_submitters(folder: Student, submitters: dict[str, list[Submitter]]) -> list[Student]:
    students = []
    for each in submitters.get(folder.name, []):
        student = Student.of_folder(each.name, folder.attempts)
        key = Key.of(Kind.LOGIN, each.id) if each.id else student.key
        student = replace(student, key=key, id=each.id, login=each.id, checksum=folder.checksum)
        students.append(replace(student, submitted=each.time, is_one_person=True))
    return students or [folder]


def plain_students(members: list[Member], metadata: str) -> list[Student]:
    """Each has the name of their folder or archive, unless Gradescope's metadata gives another."""
    by_owner: dict[str, list[tuple[str, Member]]] = {}
    for member in members:
        place = "" if member.is_folder else member.name
        by_owner.setdefault(owner(member) or "", []).append((place, member))
    submitters = read_submitters(metadata)
    students = []
    for name, own in by_owner.items():
        work = partial(entries_of, own)
        folder = replace(Student.of_folder(name, (work,)), checksum=checksum_of(work))
        students += as_submitters(folder, submitters)
    return students


def with_own_names(students: list[Student], taken: Iterable[str] = ()) -> list[Student]:
    """Namesakes are told apart by their ids, or else by a count."""
    used = set(taken)
    namesakes = Counter([*used, *(one_line(student.name) for student in students)])
    renamed = []
    for student in students:
        name = stem = one_line(student.name)
        if namesakes[name] > 1 and student.id:
            name = stem = f"{name}_{student.id}"
        count = 1
        while name in used:
            count += 1
            name = f"{stem} ({count})"
        used.add(name)
        renamed.append(replace(student, name=name))
    return renamed


def named_students(paths: list[Path]) -> list[Student]:
    """The students for paths on the command line. A learning system's file name says whose it is.
    Any other submission is called by its own name, or by its path if two would be the same."""
    downloads = [path for path in paths if read_name(member_at(path).name, path.is_dir())]
    paths = [path for path in paths if path not in downloads]
    names = [Path(os.path.abspath(path)).name for path in paths]
    names = [name if path.is_dir() else ARCHIVE.sub("", name) for name, path in zip(names, paths)]
    students = []
    for name, path in zip(names, paths):
        beside, attempts = path.parent / METADATA, (partial(entries_at, path),)
        metadata = member_at(beside).text(METADATA_BYTES) if beside.is_file() else ""
        own = Student.of_folder(name if names.count(name) == 1 else str(path), attempts)
        students += as_submitters(own, read_submitters(metadata))
    return with_own_names(students + downloaded_students(list(map(member_at, downloads))))


def class_students(path: Path) -> tuple[list[Student], list[str]]:
    """Returns a class's students, and the names of the files that are nobody's. A plain folder or
    archive counts as a student, unless the download is from a system other than Canvas."""
    members = class_members(path)
    uploads = [read_name(member.name, member.is_folder) for member in members]
    systems = {upload.system for upload in uploads if upload}
    is_mixed = systems <= {System.CANVAS}
    downloads, plain, strays, metadata = [], [], [], ""
    for member, upload in zip(members, uploads):
        if upload and (is_mixed or upload.system is not System.CANVAS):
            downloads.append(member)
        elif is_mixed and owner(member):
            plain.append(member)
        elif member.name == METADATA:
            metadata = member.text(METADATA_BYTES)
        elif member.name != "index.html" or System.BRIGHTSPACE not in systems:
            strays.append(member.name)
    if len(set(map(owner, downloads + plain))) > MAX_STUDENTS:
        raise SubmissionError(f"it holds more than {MAX_STUDENTS} students")
    students = with_own_names(plain_students(plain, metadata) + downloaded_students(downloads))
    if not students:
        raise SubmissionError("it holds no student's folder or archive, and is no known export")
    students = [replace(student, in_class=True) for student in students]
    return sorted(students, key=lambda student: student.name), strays
