"""Each learning system's grade sheet: how it is recognised, what its cells say, and which of them
may go back to its importer."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime

from grader.base.sheets import Sheet, label, number_in
from grader.intake.identity import Key, Kind, group_key, name_keys
from grader.intake.students import Student
from grader.intake.times import written_time

LOGINS = (
    *("sis user id", "sis login id", "username", "student id", "orgdefinedid", "org defined id"),
    *("id number", "email", "email address"),
)


@dataclass(frozen=True)
class Line:
    """One person's line of a grade sheet."""

    row: int
    name: str
    key: Key
    logins: tuple[str, ...]
    group: str = ""
    submitted: datetime | None = None
    extension: datetime | None = None

    def __str__(self) -> str:
        return self.name or self.key.value


@dataclass(frozen=True)
class Assignment:
    column: int
    title: str
    most: float | None  # points, where the sheet says


class SheetForm:
    name: str
    kind: Kind  # of a line's key
    heading: re.Pattern[str]  # of an assignment's column
    skips_changed_marks = False  # whether the importer skips marks set after the export

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        first, last = sheet.column("first name", "firstname"), sheet.column("last name", "lastname")
        whole = sheet.column("student", "full name")
        names = [whole] if None in (first, last) else [first, last]
        self.names = [at for at in names if at is not None]
        self.logins = [at for at, each in enumerate(sheet.header) if label(each) in LOGINS]

    @staticmethod
    def fits(labels: list[str]) -> bool:
        raise NotImplementedError

    def id_in(self, row: list[str]) -> str:
        raise NotImplementedError

    def columns_to_send(self, marks: int) -> list[int]:
        """The columns that identify a student, and our marks. Others may be out of date."""
        return sorted({*self.names, *self.logins, marks})

    def assignments(self) -> list[Assignment]:
        found = (self.heading.fullmatch(each.strip()) for each in self.sheet.header)
        return [
            Assignment(at, parts["title"], number_in(parts.groupdict().get("most") or ""))
            for at, parts in enumerate(found)
            if parts
        ]

    def new_column(self, name: str) -> tuple[int, str]:
        """The position and the heading for a new assignment's column."""
        return len(self.sheet.header), name

    def lines(self) -> list[Line]:
        lines = []
        for index, row in enumerate(self.sheet.rows):
            name = " ".join(row[at].strip() for at in self.names).strip()
            logins = tuple(filter(None, (row[at].strip().lstrip("#") for at in self.logins)))
            own = self.id_in(row).strip()
            if own or logins or (name and label(name) != "points possible"):
                key = Key.of(self.kind, own) if own else Key.of(Kind.LOGIN, (*logins, name)[0])
                lines.append(Line(index, name, key, logins))
        return lines

    def key_for(self, student: Student, lines: list[Line]) -> Key | None:
        """The key under which this sheet has the student. None if it has no keys of that kind."""
        return student.key if student.key.kind is self.kind else None


class Canvas(SheetForm):
    """From lib/gradebook_importer.rb and process_gradebook_upload.js. Canvas posts every cell that
    differs from its gradebook, and a blank one erases the mark. It leaves alone the rows and
    assignments that the file lacks. It needs each column up to Section, in order."""

    name, kind = "Canvas", Kind.CANVAS
    heading = re.compile(r"(?P<title>.+) \(\d+\)")

    @staticmethod
    def fits(labels: list[str]) -> bool:
        return labels[:2] == ["student", "id"] or labels[:3] == ["lastname", "firstname", "id"]

    def id_in(self, row: list[str]) -> str:
        return row[self.sheet.column("id") or 0]

    def columns_to_send(self, marks: int) -> list[int]:
        last = self.sheet.column("section") or self.sheet.column("id") or 0
        return sorted({*range(last + 1), *super().columns_to_send(marks)})

    def assignments(self) -> list[Assignment]:
        possible = [row for row in self.sheet.rows if label(row[0]) == "points possible"]
        return [
            replace(each, most=number_in(possible[0][each.column]) if possible else None)
            for each in super().assignments()
        ]


class Moodle(SheetForm):
    """From mod/assign/gradingtable.php, classes/downloader.php and feedback/offline/. A worksheet
    has one assignment. The importer goes by Identifier alone, and needs "Last modified (grade)": it
    skips a mark that was set after that time. A blank under "Feedback comments" erases the comment.
    It reads no other column. Headings are in the teacher's language, so some go by their place."""

    name, kind = "Moodle", Kind.PARTICIPANT
    skips_changed_marks = True
    IDENTIFIERS = "identifier", "id", "identifiant", "identificador", "identificatie"
    GROUPS = "group", "groupe", "gruppe", "grupo", "groep", "gruppo"
    TIME = re.compile(r"-|.*\d{4}.*\d\d?:\d\d.*")

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet)
        self.group = sheet.column(*self.GROUPS)
        self.status = sheet.column("status", "statut", "estado", "estatus", "stato")
        if label(sheet.header[0]) != "identifier" and self.status != 1:
            self.names, self.logins = [1], list(range(2, self.status or 0)) or self.logins

    @staticmethod
    def fits(labels: list[str]) -> bool:
        return labels[0] in Moodle.IDENTIFIERS and ("grade" in labels or len(labels) > 6)

    def id_in(self, row: list[str]) -> str:
        return re.sub(r"^\D+(?=\d+\s*$)", "", row[0])

    def columns_to_send(self, marks: int) -> list[int]:
        columns = range(len(self.sheet.header))
        times = [
            at for at in columns if all(self.TIME.fullmatch(row[at]) for row in self.sheet.rows)
        ]
        last = self.sheet.column("last modified (grade)") or max([0, *times])
        end = last if last > marks else len(columns)
        return [at for at in columns if at <= end and at != self.sheet.column("feedback comments")]

    def assignments(self) -> list[Assignment]:
        """The marks' column is just before the maximum's, which is the same on every line."""
        sheet, marks = self.sheet, self.sheet.column("grade")
        for column in reversed(range(2, len(sheet.header))):
            cells = {row[column] for row in sheet.rows}
            if len(cells) == 1 and (most := number_in(cells.pop())) and marks in (None, column - 1):
                return [Assignment(column - 1, "", most)]
        return [] if marks is None else [Assignment(marks, "", None)]

    def times_in(self, column: int | None) -> list[datetime | None]:
        is_there = column is not None and column < len(self.sheet.header)
        return [written_time(row[column or 0]) if is_there else None for row in self.sheet.rows]

    def lines(self) -> list[Line]:
        """Adds groups and times. A time in Status, or an unusual due date, is an extension."""
        after_marks = next((each.column + 3 for each in self.assignments()), None)
        submitted = self.times_in(self.sheet.column("last modified (submission)") or after_marks)
        extended, due = self.times_in(self.status), self.times_in(self.sheet.column("due date"))
        usual = Counter(due).most_common(1)[0][0] if due else None
        return [
            replace(
                line,
                logins=(*line.logins, self.sheet.rows[line.row][0].strip()),
                group=self.sheet.rows[line.row][self.group].strip() if self.group else "",
                submitted=submitted[line.row],
                extension=extended[line.row] or (due[line.row] if due[line.row] != usual else None),
            )
            for line in super().lines()
        ]

    def key_for(self, student: Student, lines: list[Line]) -> Key | None:
        """Groups and participants are numbered apart. So a folder's number is a participant's only
        if its name is that participant's too. Older versions put the group's name before it."""
        if student.key.kind is not Kind.MOODLE or student.upload is None:
            return student.key if student.key.kind in (Kind.PARTICIPANT, Kind.GROUP) else None
        person, group = Key(Kind.PARTICIPANT, student.key.value), group_key(student.upload.name)
        if any(line.group and group_key(line.group) == group for line in lines):
            return group
        spellings = name_keys(student.upload.name)
        for line in (line for line in lines if line.key == person):
            word = re.sub(r"\s*\d+$", "", line.logins[-1])  # such as "Participant"
            names = name_keys(line.name) | name_keys(word)
            if any(name in spelling for name in names for spelling in spellings):
                return person
        return group


class Blackboard(SheetForm):
    """From its manual, "Upload Grade Center". It finds a student by the user name, and a column by
    the number after the |. The manual does not say what a blank cell does, so none is sent."""

    name, kind = "Blackboard", Kind.BLACKBOARD
    heading = re.compile(r"(?P<title>.+?) ?(\[[^\]:]*: *(?P<most>\d[\d.,]*).*\])? ?\|\d+")
    TOTAL = re.compile(r"\[[^\]:]*: *[^\d ]")  # "up to" so many points

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet)
        user = sheet.column("username")
        self.user = min(2, len(sheet.header) - 1) if user is None else user
        if user is None:  # the headings are in another language
            self.names, self.logins = [1, 0], [*self.logins, self.user]

    @staticmethod
    def fits(labels: list[str]) -> bool:
        """Other systems' sheets may have a user name too."""
        if any(re.search(r"\|\d+$", each) for each in labels):
            return True
        return "username" in labels and not any(
            each.fits(labels) for each in (Canvas, Moodle, Brightspace)
        )

    def id_in(self, row: list[str]) -> str:
        return row[self.user]

    def assignments(self) -> list[Assignment]:
        header = self.sheet.header
        return [
            each for each in super().assignments() if not self.TOTAL.search(header[each.column])
        ]


class Brightspace(SheetForm):
    """From its manual, "Import grades", which advises sending only what has changed. It finds a
    student by OrgDefinedId or Username, and a line ends with its own column. The number in a
    download's name is in no sheet."""

    name, kind = "Brightspace", Kind.LOGIN
    heading = re.compile(r"(?i)(?P<title>.+) Points Grade( <\D*(?P<most>[\d.]+).*>)?")
    END = "end-of-line indicator"

    @staticmethod
    def fits(labels: list[str]) -> bool:
        return Brightspace.END in labels or "orgdefinedid" in labels

    def id_in(self, row: list[str]) -> str:
        return ""

    def columns_to_send(self, marks: int) -> list[int]:
        return sorted({*super().columns_to_send(marks), self.sheet.column(self.END) or marks})

    def new_column(self, name: str) -> tuple[int, str]:
        return self.sheet.column(self.END) or len(self.sheet.header), f"{name} Points Grade"

    def key_for(self, student: Student, lines: list[Line]) -> Key | None:
        return None


FORMS: tuple[type[SheetForm], ...] = Canvas, Moodle, Blackboard, Brightspace
