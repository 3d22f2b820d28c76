"""Reading a grade sheet and choosing its column for our marks; and GitHub Classroom's roster."""

from __future__ import annotations

import re
from pathlib import Path

from grader.base.errors import GraderError
from grader.base.sheets import Sheet, label, plain_text, read_sheet
from grader.intake.identity import Index, Key, Kind, id_keys, name_keys
from grader.intake.systems import FORMS, Assignment, Line, Moodle

DEFAULT_NAME = "Buddy allocator"


def read_grade_sheet(path: Path) -> Sheet:
    wanted = "a grade sheet of Canvas, Moodle, Blackboard or Brightspace"
    return read_sheet(path, lambda labels: any(form.fits(labels) for form in FORMS), wanted)


class Roster:
    def __init__(self, path: Path, sheet: Sheet) -> None:
        labels = list(map(label, sheet.header))
        form, *others = [form for form in FORMS if form.fits(labels)]
        if others:
            raise GraderError(
                f"{path} has headings of both {form.name} and {others[0].name}; export it again"
            )
        self.path, self.sheet, self.form = path, sheet, form(sheet)
        self.lines = self.form.lines()
        self.by_key = Index((line, [str(line.key)]) for line in self.lines)
        self.by_id = Index((line, id_keys([line.key.value, *line.logins])) for line in self.lines)
        self.by_login = Index((line, id_keys(line.logins)) for line in self.lines)
        self.by_name = Index((line, name_keys(line.name)) for line in self.lines)

    def cell(self, line: Line, column: int) -> str:
        return self.sheet.rows[line.row][column].strip()

    def choose_column(self, name: str | None, used_before: str = "") -> Assignment:
        """Finds the column for our marks by its whole name. A column that fits only in part, or is
        the only one, is taken only if it holds no marks or has the heading `used_before`."""
        header, listed = self.sheet.header, self.form.assignments()
        if isinstance(self.form, Moodle):
            if not listed:
                raise GraderError(f"{self.path} has no column Grade")
            return listed[0]
        columns = {at: Assignment(at, heading, None) for at, heading in enumerate(header)}
        columns.update((each.column, each) for each in listed)
        whole = label(name or DEFAULT_NAME)
        named = [
            each for at, each in columns.items() if whole in map(label, (header[at], each.title))
        ]
        if not named and not listed:
            return self.add_column(name or DEFAULT_NAME)
        if not named:
            word = re.compile(rf"(?<!\w){re.escape(label(name or 'buddy'))}(?!\w)")
            named = [each for each in listed if word.search(label(each.title))]
            named = named or ([] if name else listed)
            if len(named) == 1 and header[named[0].column] != used_before:
                named = (
                    [] if any(self.cell(line, named[0].column) for line in self.lines) else named
                )
        if len(named) != 1:
            titles = ", ".join(f"'{each.title}'" for each in listed)
            raise GraderError(f"{self.path}: give --name the assignment's whole name, of {titles}")
        return named[0]

    def add_column(self, name: str) -> Assignment:
        column, heading = self.form.new_column(name)
        self.sheet.header.insert(column, heading)
        for row in self.sheet.rows:
            row.insert(column, "")
        self.form = type(self.form)(self.sheet)
        return Assignment(column, name, None)


def read_roster(path: Path) -> Roster:
    roster = Roster(path, read_grade_sheet(path))
    if not roster.lines:
        raise GraderError(f"{path} lists no student")
    return roster


def read_classroom(path: Path) -> dict[Key, str]:
    """For each GitHub name, what the teacher calls that student. Classroom's roster has both, and
    so has its file of grades."""
    names = "identifier", "roster_identifier"
    sheet = read_sheet(
        path,
        lambda labels: "github_username" in labels and any(name in labels for name in names),
        "GitHub Classroom's roster, with the columns identifier and github_username",
    )
    user, own = sheet.column("github_username") or 0, sheet.column(*names) or 0
    identifiers: dict[Key, str] = {}
    for row, line in zip(sheet.rows, sheet.lines):
        key, identifier = Key.of(Kind.GITHUB, plain_text(row[user])), plain_text(row[own])
        if key.value and identifiers.setdefault(key, identifier) != identifier:
            raise GraderError(f"{path}:{line}: '{row[user]}' is also {identifiers[key]}")
    return identifiers
