"""The marks, in a sheet that the learning system imports."""

from __future__ import annotations

from collections import Counter
from copy import deepcopy
from pathlib import Path

from grader.base.errors import GraderError
from grader.base.sheets import Sheet, label, number_in, plain_text, spreadsheet_text
from grader.intake.downloads import System
from grader.intake.rosters import DEFAULT_NAME, Line, Roster, read_grade_sheet
from grader.report import tables
from grader.report.feedback import plain
from grader.report.register import Register

CANVAS_COLUMNS = ["Student", "ID", "Section"]
EXCUSED = "ex", "exempt"


def marks_of(register: Register) -> dict[str, str]:
    """By student. One who has no mark has an empty text."""
    return {
        name: str(plain(tables.score_of(row))) if tables.has_mark(row) else ""
        for name, row in register.rows.items()
    }


class CanvasGradebook:
    """Without a roster: the least that Canvas takes."""

    def __init__(self, register: Register, assignment: str | None) -> None:
        self.register = register
        self.header = [*CANVAS_COLUMNS, spreadsheet_text(assignment or DEFAULT_NAME)]
        self.earlier: dict[str, list[str]] = {}

    def others_in(self, path: Path) -> int:
        _, rows = self.read(path)
        return len(rows.keys() - self.register.students.keys())

    def read(self, path: Path) -> tuple[list[str], dict[str, list[str]]]:
        """An earlier gradebook's header, and its rows by student."""
        sheet = read_grade_sheet(path)
        if sheet.header[:-1] != CANVAS_COLUMNS:
            raise GraderError(f"{path} was written from a roster, so give --roster again")
        return sheet.header, {plain_text(row[0]): row for row in sheet.rows}

    def build_on(self, path: Path, keeps_name: bool) -> None:
        header, self.earlier = self.read(path)
        for name in self.earlier.keys() & self.register.rows.keys():
            self.earlier[name][-1] = ""  # since the CSV says what it is now
        if keeps_name:
            self.header = header

    def id_of(self, name: str) -> str:
        """Another system's id could be that of the wrong student in Canvas."""
        student = self.register.students[name]
        if name in self.register.id_doubts:
            return ""
        if student.upload is None:
            return self.earlier[name][1] if name in self.earlier else ""
        is_canvas = student.upload.system is System.CANVAS and not student.upload.is_anonymous
        return student.id if is_canvas else ""

    def sheet(self) -> Sheet:
        rows, marks = dict(self.earlier), marks_of(self.register)
        for name in filter(marks.__contains__, self.register.students):
            mark = marks[name] or (rows[name][-1] if name in rows else "")
            rows[name] = [spreadsheet_text(name), self.id_of(name), "", mark]
        ids = Counter(row[1] for row in rows.values())
        unique = [row if ids[row[1]] == 1 else [row[0], "", *row[2:]] for row in rows.values()]
        return Sheet(self.header, unique)

    def notices(self) -> list[str]:
        count = sum(not row[1] for row in self.sheet().rows)
        text = f"{count} students have no Canvas ID, which stays empty in the gradebook"
        return [text] if count else []


class FilledRoster:
    """The system's own sheet. Only the cells of students who have a mark change."""

    def __init__(self, register: Register, roster: Roster) -> None:
        self.register, self.roster = register, roster
        self.earlier: dict[Line, str] = {}

    def marks_in(self, path: Path) -> dict[Line, str]:
        """Those that an earlier run wrote there, and the roster does not have."""
        roster = self.roster
        heading = roster.sheet.header[roster.marks]
        old = Roster(path, heading)
        if old.system is not roster.system or old.sheet.header[old.marks] != heading:
            raise GraderError(f"{path} has no column '{heading}'")
        marks = {line.id or line.logins: old.sheet.rows[line.row][old.marks] for line in old.lines}
        return {
            line: mark
            for line in roster.lines
            if (mark := marks.get(line.id or line.logins)) and number_in(mark) is not None
            if mark != self.cell_of(line)
        }

    def others_in(self, path: Path) -> int:
        own = {line for lines in self.register.lines.values() for line in lines}
        return len(self.marks_in(path).keys() - own)

    def build_on(self, path: Path, keeps_name: bool) -> None:
        """The CSV's rows say what their students' marks are now, even if that is none."""
        register = self.register
        recorded = {line for name in register.rows for line in register.lines.get(name, [])}
        marks = self.marks_in(path)
        self.earlier = {line: marks[line] for line in marks.keys() - recorded}

    def cell_of(self, line: Line) -> str:
        return self.roster.sheet.rows[line.row][self.roster.marks]

    def new_marks(self) -> dict[Line, str]:
        marks = marks_of(self.register)
        own = self.register.lines.items()
        return {line: marks[name] for name, lines in own for line in lines if marks.get(name)}

    def sheet(self) -> Sheet:
        sheet, column = deepcopy(self.roster.sheet), self.roster.marks
        numbers = (cell for row in sheet.rows for cell in row if number_in(cell) is not None)
        point = "," if any("," in cell for cell in numbers) else "."
        for line, mark in {**self.earlier, **self.new_marks()}.items():
            if label(self.cell_of(line)) not in EXCUSED:
                sheet.rows[line.row][column] = mark.replace(".", point)
        return sheet

    def notices(self) -> list[str]:
        marks, most = self.new_marks(), self.roster.most
        heading = self.roster.sheet.header[self.roster.marks]
        excused = [str(line) for line in marks if label(self.cell_of(line)) in EXCUSED]
        count, people = len(marks) - len(excused), len(self.roster.lines)
        notices = [
            f"{count} of the sheet's {people} students get a mark, in the column '{heading}'"
        ]
        if excused:
            notices.append(f"excused there, and left so: {'; '.join(excused)}")
        if changed := [
            f"{line} ({self.cell_of(line)} to {mark})"
            for line, mark in marks.items()
            if number_in(self.cell_of(line)) not in (None, float(mark))
        ]:
            notices.append(f"these marks of the sheet change: {'; '.join(changed)}")
        if most and (count := sum(float(mark) > most for mark in marks.values())):
            notices.append(
                f"marks above that column's {most:g} points ({count} here) are not scaled;"
                " raise its maximum before you upload"
            )
        return notices
