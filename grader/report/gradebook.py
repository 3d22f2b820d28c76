"""The marks, in a file that the learning system imports. It has only the rows that get a mark, and
the columns that systems.py names, so that it can undo nothing else."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path

from grader.base.errors import GraderError
from grader.base.sheets import Sheet, label, number_in, plain_text, spreadsheet_text
from grader.intake.downloads import System
from grader.intake.identity import Kind
from grader.intake.rosters import DEFAULT_NAME, Roster
from grader.intake.systems import Line
from grader.report import tables
from grader.report.feedback import plain
from grader.report.register import Register

CANVAS_COLUMNS = ["Student", "ID", "Section"]
EXCUSED = "ex", "excused", "exempt"


def is_same(one: str, other: str) -> bool:
    return one == other or (number_in(one) is not None and number_in(one) == number_in(other))


def canvas_id(register: Register, name: str, typed: str) -> str:
    """Another system's id could be that of the wrong student in Canvas."""
    student = register.students[name]
    if register.matches[name].doubt:
        return ""
    if student.upload and student.upload.system is System.CANVAS and student.teachers_id:
        return student.teachers_id
    return student.id if student.key.kind is Kind.CANVAS else typed


def least_for_canvas(register: Register, heading: str, earlier: Roster | None) -> Roster:
    """Makes up a minimal Canvas sheet when there is no roster, with our students first."""
    ids = {plain_text(row[0]): row[1] for row in earlier.sheet.rows} if earlier else {}
    ids = {**{name: "" for name in register.students}, **ids}
    ids.update((name, canvas_id(register, name, ids[name])) for name in register.students)
    counts = Counter(ids.values())
    rows = [
        [spreadsheet_text(name), own if counts[own] == 1 else "", "", ""]
        for name, own in ids.items()
    ]
    return Roster(Path(), Sheet([*CANVAS_COLUMNS, heading], rows))


class Gradebook:
    def __init__(
        self, register: Register, name: str | None, earlier: Roster | None, is_update: bool
    ) -> None:
        """`earlier` is the file that this one replaces. Make this before any score changes."""
        self.register, self.earlier, self.is_update = register, earlier, is_update
        if register.roster:
            self.roster, self.lines = register.roster, {
                name: own.lines for name, own in register.matches.items()
            }
            listed = earlier.form.assignments() if earlier else []
            used = earlier.sheet.header[listed[0].column] if earlier and len(listed) == 1 else ""
            self.assignment = self.roster.choose_column(name, used)
        else:
            is_ours = earlier is not None and earlier.sheet.header[:-1] == CANVAS_COLUMNS
            if earlier and is_update and not is_ours:
                raise GraderError(
                    f"{earlier.path} was written from a roster, so give --roster again"
                )
            heading = spreadsheet_text(name or DEFAULT_NAME)
            heading = earlier.sheet.header[-1] if earlier and is_update and not name else heading
            self.roster = least_for_canvas(register, heading, earlier if is_ours else None)
            by_row = {line.row: (line,) for line in self.roster.lines}
            self.lines = {name: by_row.get(at, ()) for at, name in enumerate(register.students)}
            self.assignment = replace(
                self.roster.choose_column(heading), column=len(CANVAS_COLUMNS)
            )
        self.heading = self.roster.sheet.header[self.assignment.column]
        self.found, self.has_more = self.read_earlier()
        self.sent = {
            key: mark for row in register.rows.values() for key, mark in tables.sent_of(row).items()
        }
        self.typed = {line: mark for line, mark in self.found.items() if self.is_typed(line, mark)}

    def who(self, line: Line) -> str:
        has_namesake = sum(str(each) == str(line) for each in self.roster.lines) > 1
        return f"{line} [{line.key.value}]" if has_namesake else str(line)

    def cell_of(self, line: Line) -> str:
        return self.roster.cell(line, self.assignment.column)

    # ---- The file that is there

    def read_earlier(self) -> tuple[dict[Line, str], bool]:
        """The earlier file's marks, and whether it holds anything else that the roster lacks."""
        earlier, own = self.earlier, self.roster.sheet
        if earlier is None:
            return {}, False
        columns = {heading: at for at, heading in enumerate(own.header)}
        if not self.register.roster and len(earlier.sheet.header) == len(own.header):
            columns[earlier.sheet.header[-1]] = self.assignment.column  # under a new name
        by_name = {line.name: [line] for line in self.roster.lines}
        sent = self.roster.form.columns_to_send(self.assignment.column)
        marks, has_more = {}, False
        for old in earlier.lines:
            same = (
                self.roster.by_key.find([str(old.key)])
                if self.register.roster
                else by_name.get(old.name, [])
            )
            for heading, cell in zip(earlier.sheet.header, earlier.sheet.rows[old.row]):
                column, cell = columns.get(heading), cell.strip()
                if cell and len(same) == 1 and column == self.assignment.column:
                    marks[same[0]] = cell
                elif cell and (len(same) != 1 or column is None):
                    has_more = True
                elif cell and column is not None and column not in sent:
                    has_more |= cell != self.roster.cell(same[0], column)
        return marks, has_more

    def is_typed(self, line: Line, mark: str) -> bool:
        """Whether the teacher typed this mark. With no `sent` cell, any score may be ours."""
        older = [row["score"] for row in self.register.rows.values() if not row.get("sent")]
        known = [self.cell_of(line), self.sent.get(str(line.key), ""), *older]
        return not any(is_same(mark, each) for each in known)

    def note_as_sent(self) -> None:
        """Records our marks in the CSV, so that a later run can tell them from typed ones."""
        marks = self.own_marks()
        for name, row in self.register.rows.items():
            lines = [line for line in self.lines.get(name, ()) if line in marks]
            row["sent"] = tables.sent_cell({str(line.key): marks[line] for line in lines})

    def loss(self) -> str:
        """Describes what overwriting the earlier file would lose. Empty if nothing."""
        marks = self.marks()
        lost = [
            f"{self.who(line)} ({mark})"
            for line, mark in self.found.items()
            if not is_same(mark, marks.get(line, self.cell_of(line)))
            if line in self.typed or line not in marks
        ]
        if lost:
            return (
                f"marks that the new one lacks, and that you may have uploaded: {'; '.join(lost)}"
            )
        return "something else" if self.has_more else ""

    # ---- The new file

    def own_marks(self) -> dict[Line, str]:
        return {
            line: str(plain(tables.score_of(row)))
            for name, row in self.register.rows.items()
            for line in self.lines.get(name, ())
            if tables.has_mark(row)
        }

    def marks(self) -> dict[Line, str]:
        """An update keeps a typed mark, for a student to whom we give none."""
        marks = {**(self.typed if self.is_update else {}), **self.own_marks()}
        lines = (line for line in self.roster.lines if label(self.cell_of(line)) not in EXCUSED)
        return {line: marks[line] for line in lines if line in marks}

    def sheet(self) -> Sheet:
        sheet, marks = self.roster.sheet, self.assignment.column
        numbers = (cell for row in sheet.rows for cell in row if number_in(cell) is not None)
        point = "," if any("," in cell for cell in numbers) else "."
        columns = self.roster.form.columns_to_send(marks)
        rows = [
            [
                mark.replace(".", point) if at == marks else sheet.rows[line.row][at]
                for at in columns
            ]
            for line, mark in self.marks().items()
        ]
        return replace(sheet, header=[sheet.header[at] for at in columns], rows=rows)

    def notices(self) -> list[str]:
        marks, most = self.marks(), self.assignment.most
        if not self.register.roster:
            count = sum(line.key.kind is not Kind.CANVAS for line in marks)
            return (
                [f"{count} students have no Canvas ID, which stays empty in the gradebook"]
                if count
                else []
            )
        changed = [line for line in marks if not is_same(marks[line], self.cell_of(line))]
        groups = {
            "excused there, and left so": [
                str(line) for line in self.own_marks() if line not in marks
            ],
            "these marks of the sheet change": [
                f"{self.who(line)} ({self.cell_of(line)} to {marks[line]})"
                for line in changed
                if number_in(self.cell_of(line)) is not None
            ],
            "these keep a mark that was typed into the gradebook": [
                f"{self.who(line)} ({marks[line]})"
                for line in marks.keys() - self.own_marks().keys()
            ],
            "these get no mark now, and an import does not take back the one from before": [
                f"{self.who(line)} ({self.sent[str(line.key)]})"
                for line in self.roster.lines
                if str(line.key) in self.sent and line not in marks
            ],
            "if you have uploaded the earlier file, export the sheet again, or Moodle skips": [
                self.who(line)
                for line, mark in self.found.items()
                if self.roster.form.skips_changed_marks and line in marks
                if not is_same(mark, marks[line]) and not is_same(mark, self.cell_of(line))
            ],
        }
        people = len(self.roster.lines)
        notices = [
            f"the column '{self.heading}' gets marks for {len(marks)} of the sheet's {people}"
        ]
        notices += [f"{text}: {'; '.join(sorted(own))}" for text, own in groups.items() if own]
        if most and (count := sum((number_in(mark) or 0) > most for mark in marks.values())):
            notices.append(
                f"marks above that column's {most:g} points ({count} here) are not scaled;"
                " raise its maximum before you upload"
            )
        return notices
