"""Whose a file is, by the name that a learning system's export gave it."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from enum import Enum, auto
from typing import Callable

MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()

CANVAS_END = r"_(?:(?P<upload>\d+)_(?P<file>.+)|(?:text|link)(?:-\d+)?\.html)"
CANVAS = re.compile(r"(?P<name>.+?)(?P<late>_LATE|_late)?_(?P<id>\d+)" + CANVAS_END)
ANONYMOUS = re.compile(r"(?P<late>LATE_)?(?P<name>anon_(?P<id>[0-9A-Za-z]{5}))" + CANVAS_END)
MOODLE = re.compile(
    r"(?P<name>.+?)_(?P<id>\d+)_assignsubmission_(?P<kind>[a-z]+)(?:_(?P<file>.*))?"
)
BLACKBOARD = re.compile(
    r"(?P<owner>.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<file>.+))"
)
BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<time>(?:(?! - ).)*\b(?:19|20)\d\d\b.*?)(?: -"
    r" (?P<file>.+))?"
)
RECEIPT = re.compile(r"(?m)^\W?Name: *(?P<name>.+?) *\((?P<user>[^()\s]+)\)\s*$")


class System(Enum):
    CANVAS = auto()
    MOODLE = auto()
    BLACKBOARD = auto()
    BRIGHTSPACE = auto()


@dataclass(frozen=True)
class Upload:
    """A file or a folder at the top of an export."""

    system: System
    owner: str  # the same for all of one student's, and for nobody else's
    name: str
    id: str
    file: str  # as the student named it; empty for a folder
    is_work: bool  # and not a receipt, a link or a comment
    attempt: tuple[int, ...] = ()  # a later one is larger; empty if that is not known
    number: int = 0  # Canvas counts its uploads
    late: bool = False


def brightspace_time(text: str) -> tuple[int, ...]:
    """Such as "Sep 19, 2019 900 PM" or "19 September, 2019 21_00"."""
    found = re.fullmatch(
        r"(.*?)\b(\d{4}),?\s+(?:at )?(\d\d?)\D?(\d\d)\s*(?:([ap])\.?m\.?)?", text.lower()
    )
    months = [index for index, name in enumerate(MONTHS) if found and name in found[1]]
    day = re.search(r"\d+", found[1]) if found else None
    if not found or not months or not day:
        return ()
    hour = int(found[3])
    if found[5]:
        hour = hour % 12 + (12 if found[5] == "p" else 0)
    return int(found[2]), months[0], int(day[0]), hour, int(found[4])


def read_name(text: str, is_folder: bool) -> Upload | None:
    """Canvas comes last, since its form fits some names of the others too."""
    if not is_folder and (found := BLACKBOARD.fullmatch(text)):
        owner, time = found["owner"], tuple(map(int, found["time"].split("-")))
        return Upload(
            System.BLACKBOARD, owner, owner, "", found["file"] or "", bool(found["file"]), time
        )
    if (found := MOODLE.fullmatch(text)) and (is_folder or found["file"]):
        is_work, file = found["kind"] == "file", "" if is_folder else found["file"]
        return Upload(System.MOODLE, found["id"], found["name"], found["id"], file, is_work)
    if (found := BRIGHTSPACE.fullmatch(text)) and (is_folder or found["file"]):
        time, file = brightspace_time(found["time"]), "" if is_folder else found["file"]
        return Upload(System.BRIGHTSPACE, found["id"], found["name"], found["id"], file, True, time)
    if not is_folder and (found := ANONYMOUS.fullmatch(text) or CANVAS.fullmatch(text)):
        name, number, file = found["name"], found["id"], found["file"] or ""
        return Upload(
            System.CANVAS,
            f"{name}_{number}",
            name,
            number,
            file,
            bool(file),
            (),
            int(found["upload"] or 0),
            bool(found["late"]),
        )
    return None


def blackboard_student(
    owner: str, owners: list[str], receipt: Callable[[], str]
) -> tuple[str, str]:
    """The name and the user name. The title before them may hold underscores, and so may a user
    name. So without a receipt, the title is what all students' files share."""
    found = RECEIPT.search(receipt())
    if found and owner.lower().endswith(f"_{found['user'].lower()}"):
        return found["name"], found["user"]
    user = owner[os.path.commonprefix(owners).rfind("_") + 1 :]
    return user, user
