"""Whose a file is, by the name that a learning system's download gave it."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum

from grader.intake.identity import Key, Kind, group_key
from grader.intake.times import LETTERS, WRITTEN, written_time

CANVAS_END = r"_(?:(?P<upload>\d+)_(?P<file>.+)|(?:text|link)(?:-\d+)?\.html)"
CANVAS = re.compile(r"(?P<name>.+?)(?P<late>_LATE|_late)?_(?P<id>\d+)" + CANVAS_END)
ANONYMOUS = re.compile(r"(?P<late>LATE_)?(?P<name>anon_(?P<id>[0-9A-Za-z]{5}))" + CANVAS_END)
QUIZ = re.compile(r"(?P<name>.*?)(?P<id>\d+)_question_\d+_(?P<upload>\d+)_(?P<file>.+)")
MOODLE = re.compile(
    r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_(?P<kind>[a-z]+)(?:_(?P<file>.*))?"
)
BLACKBOARD = re.compile(
    rf"(?P<owner>.+?)_(?P<word>{LETTERS})_(?P<time>\d{{4}}(?:-\d\d){{5}})(?:\.txt|_(?P<file>.+))"
)
ATTEMPT_WORDS = re.compile("attempt|poging|intento|tentativ[aeo]|versuch", re.IGNORECASE)
RECEIPT = re.compile(r"(?m)^[^:\n]+: *(?P<name>.+?) *\((?P<user>[^()\s]+)\)\s*$")
BRIGHTSPACE = re.compile(r"(?P<id>\d+)-\d+ - (?P<rest>.+)")
UNREAD_TIME = re.compile(r"(?<= - )(?:(?! - ).)*\b(?:19|20)\d\d\b(?:(?! - ).)*")
LOGIN = re.compile(r"(?P<login>[^ _]*\d[^ _]*)(?: - |_)(?P<name>.+)")

# The number in a group's name, as in team_2, has fewer digits than an id or an upload's number.
ID_DIGITS = 3


class System(Enum):
    CANVAS = "Canvas"
    MOODLE = "Moodle"
    BLACKBOARD = "Blackboard"
    BRIGHTSPACE = "Brightspace"


KINDS = {
    System.CANVAS: Kind.CANVAS,
    System.MOODLE: Kind.MOODLE,
    System.BLACKBOARD: Kind.BLACKBOARD,
    System.BRIGHTSPACE: Kind.BRIGHTSPACE,
}


@dataclass(frozen=True)
class Upload:
    """A file or a folder at the top of a download."""

    system: System
    owner: str  # equal for all uploads of one student, and for nobody else's
    name: str
    id: str
    file: str  # as the student named it; empty for a folder
    is_work: bool = True  # and not a receipt, a link or a comment
    time: datetime | None = None
    number: int = 0  # Canvas counts its uploads
    late: bool | None = None
    login: str = ""  # Brightspace may give the student's number or user name
    is_anonymous: bool = False
    is_quiz: bool = False

    @property
    def key(self) -> Key:
        if self.id:
            return Key.of(Kind.ANONYMOUS if self.is_anonymous else KINDS[self.system], self.id)
        # Moodle's default group has no number.
        return (
            group_key(self.name)
            if self.system is System.MOODLE
            else Key.of(Kind.UNSURE, self.owner)
        )


def canvas_upload(found: re.Match[str]) -> Upload:
    name, number, file = found["name"], found["id"], found["file"] or ""
    return Upload(
        System.CANVAS,
        f"{name}_{number}",
        name,
        number,
        file,
        is_work=bool(file),
        number=int(found["upload"] or 0),
        late=bool(found["late"]),
        is_anonymous=found.re is ANONYMOUS,
    )


def canvas_readings(text: str) -> list[Upload]:
    """Each way to read a Canvas file name. Numbers in a student's or file's name allow several."""
    if found := QUIZ.fullmatch(text):
        name, number, file, upload = found.group("name", "id", "file", "upload")
        owner = f"{name}_{number}"
        return [Upload(System.CANVAS, owner, name, number, file, number=int(upload), is_quiz=True)]
    if found := ANONYMOUS.fullmatch(text):
        return [canvas_upload(found)]
    readings: list[Upload] = []
    found = CANVAS.fullmatch(text)
    while found:
        readings.append(canvas_upload(found))
        longer_name = f"{re.escape(text[: found.end('id')])})"
        pattern = CANVAS.pattern.replace(".+?)", longer_name, 1)
        found = None if found["late"] else re.fullmatch(pattern, text)
    if readings and readings[-1].late:
        return readings[-1:]
    return [each for each in readings if len(each.id) >= ID_DIGITS] or readings[:1]


def blackboard_upload(text: str) -> Upload | None:
    """Blackboard writes "attempt" in the teacher's language, so any word may stand there."""
    found = BLACKBOARD.fullmatch(text)
    if not found or (CANVAS.fullmatch(text) and not ATTEMPT_WORDS.fullmatch(found["word"])):
        return None
    owner, file, time = found["owner"], found["file"] or "", None
    with suppress(ValueError):
        time = datetime.strptime(found["time"], "%Y-%m-%d-%H-%M-%S")
    return Upload(System.BLACKBOARD, owner, owner, "", file, bool(file), time)


def moodle_upload(text: str, is_folder: bool) -> Upload | None:
    found = MOODLE.fullmatch(text)
    if not found or not (is_folder or found["file"]):
        return None
    name, number, file = found["name"], found["id"] or "", "" if is_folder else found["file"]
    return Upload(System.MOODLE, f"{name}_{number}", name, number, file, found["kind"] == "file")


def brightspace_upload(text: str, is_folder: bool) -> Upload | None:
    """Splits the text at its time: the student's name is before that, and the file's after."""
    found = BRIGHTSPACE.fullmatch(text)
    time = found and (WRITTEN.search(found["rest"]) or UNREAD_TIME.search(found["rest"]))
    if not found or not time:
        return None
    name, login = found["rest"][: time.start()].rstrip(" -_"), ""
    if parts := LOGIN.fullmatch(name):
        name, login = parts.group("name", "login")
    file = "" if is_folder else found["rest"][time.end() :].lstrip(" -_")
    if not name or not (is_folder or file):
        return None
    number, moment = found["id"], written_time(time[0])
    return Upload(System.BRIGHTSPACE, number, name, number, file, time=moment, login=login)


def readings_of(text: str, is_folder: bool) -> list[Upload]:
    """Canvas comes last, since its form fits some names of the others too."""
    upload = None if is_folder else blackboard_upload(text)
    upload = upload or moodle_upload(text, is_folder) or brightspace_upload(text, is_folder)
    if upload or is_folder:
        return [upload] if upload else []
    return canvas_readings(text)


def read_name(text: str, is_folder: bool) -> Upload | None:
    return next(iter(readings_of(text, is_folder)), None)


def likely_readings(readings: list[Upload], certain: Collection[Upload]) -> list[Upload]:
    """Keeps the readings of one file name that fit the download's unambiguous names. Canvas numbers
    all uploads in one sequence, so those of one assignment lie close together."""
    if len(readings) < 2 or not (numbers := [each.number for each in certain if each.number]):
        return readings
    owners = {each.owner for each in certain}
    low, high = min(numbers) * 3 // 4, max(numbers) * 4 // 3
    known = [each for each in readings if each.owner in owners]
    return known or [each for each in readings if low <= each.number <= high] or readings


def blackboard_readings(upload: Upload) -> list[Upload]:
    """The title before the user name may hold underscores, and so may the user name. The shortest
    user name comes first."""
    parts = upload.owner.split("_")
    users = ["_".join(parts[first:]) for first in reversed(range(1, len(parts)))]
    return [replace(upload, name=user, id=user) for user in users]


def blackboard_student(
    upload: Upload, owners: list[str], receipt: str
) -> tuple[list[Upload], bool]:
    """Returns the possible user names, and whether the first is certain. Without a receipt, the
    assignment's title is the prefix that all files share; for a lone student it ends in a digit."""
    readings = blackboard_readings(upload) or [upload]
    for found in RECEIPT.finditer(receipt):
        if upload.owner.lower().endswith(f"_{found['user'].lower()}"):
            return [replace(upload, name=found["name"], id=found["user"])], True
    title = os.path.commonprefix(owners).rpartition("_")[0]
    if len(owners) > 1 or "_" not in title or title[-1].isdigit():
        longer = [each for each in readings if len(each.id) >= len(upload.owner) - len(title) - 1]
        return longer or readings[-1:], bool(longer)
    return readings, False
