"""Writes the files of a run of tests/grade, so that stopping at any moment loses no mark."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from pathlib import Path

from grader.base.errors import GraderError
from grader.base.sheets import has_content, is_stream, keep_a_copy, number_in, write_whole
from grader.base.text import counted, decode, one_line
from grader.intake.rosters import Roster, read_classroom, read_grade_sheet, read_roster
from grader.intake.students import Student
from grader.report import feedback, gradescope, tables
from grader.report.folders import file_stems, write_report, write_sources
from grader.report.gradebook import Gradebook
from grader.report.plan import Action, Reason
from grader.report.register import Register
from grader.report.upload import upload_file, zipped
from grader.score.points import Item
from grader.score.results import Grade


def say(text: str) -> None:
    print(f"grade: {one_line(text)}", file=sys.stderr)


def save_aside(path: Path, what: str) -> None:
    say(f"{path} held {what}, so it is saved as {keep_a_copy(path)}")


def require_writable(path: Path) -> None:
    if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        path.open("a").close()  # which raises the system's own reason


class Outputs:
    def __init__(
        self,
        arguments: argparse.Namespace,
        students: list[Student],
        items: list[Item],
        header: list[str],
    ) -> None:
        """Reads and checks every input before it writes anything."""
        self.arguments, self.header = arguments, header
        self.earlier_header: list[str] = []
        self.to_save: dict[Path, str] = {}  # files to back up first, with what each held
        roster = read_roster(arguments.roster) if arguments.roster else None
        classroom = read_classroom(arguments.classroom) if arguments.classroom else None
        register = Register(students, self.earlier_rows(), arguments.update, roster, classroom)
        self.register, self.waiting = register, set(register.to_grade)
        if dropped := register.named(Action.DROP):
            self.to_save[arguments.csv] = counted(len(dropped), "other student")
        elif register.named(Reason.SET_BACK) and not arguments.update:
            self.to_save[arguments.csv] = "later or mended work"
        if arguments.due:
            register.take_due(arguments.due)
        self.take_adjustments()
        self.gradebook = self.open_gradebook(arguments.gradebook) if arguments.gradebook else None
        self.stems = file_stems(register.students, arguments.feedback)
        self.tell_of_changes(items)
        self.begin()

    # ---- Before the first student

    def earlier_rows(self) -> dict[str, tables.Row]:
        path = self.arguments.csv
        if path and has_content(path):
            try:
                self.earlier_header, rows = tables.read_rows(path)
                return rows
            except GraderError:
                if self.arguments.update:
                    raise
                self.to_save[path] = "something else"
        return {}

    def take_adjustments(self) -> None:
        register = self.register
        before = {name: own for name, own in register.adjustments.items() if own}
        if self.arguments.adjust:
            register.take_adjustments(self.arguments.adjust)
            now = {name: len(own) for name, own in register.adjustments.items()}
            if lost := [name for name, own in before.items() if len(own) > now.get(name, 0)]:
                say(f"--adjust lacks earlier adjustments, which are taken back: {'; '.join(lost)}")
        elif before and not self.arguments.update:
            say(f"the adjustments of {counted(len(before), 'student')} in the CSV still count")

    def open_gradebook(self, path: Path) -> Gradebook:
        arguments, earlier = self.arguments, None
        if arguments.roster and path.resolve() == arguments.roster.resolve():
            self.to_save[path] = "the whole sheet, which the next --roster needs"
        elif has_content(path):
            try:
                earlier = Roster(path, read_grade_sheet(path))
            except GraderError:
                if arguments.update:
                    raise
                self.to_save[path] = "something else"
        return Gradebook(self.register, arguments.name, earlier, arguments.update)

    def tell_of_changes(self, items: list[Item]) -> None:
        arguments, register = self.arguments, self.register
        unknown = sum(not each.submitted for each in register.students.values())
        if arguments.due and unknown:
            say(f"--due: no time is known for {counted(unknown, 'student')}, whose 'late' stays")
        for notice in register.notices:
            say(notice)
        for reason in Reason:
            if reason.value and (names := register.named(reason)):
                say(f"{reason.value}: {'; '.join(names)}")
        if not arguments.update or not register.named(Action.KEEP):
            return
        for name in register.named(Action.NEW):
            say(f"{name} is new in {arguments.csv}")
        if register.to_grade:
            self.check_points(items)

    def check_points(self, items: list[Item]) -> None:
        """Refuses to mix rows graded with other points. An older release's rows get a notice."""
        rows = [row for name, row in self.register.rows.items() if name not in self.waiting]
        rows = [row for row in rows if tables.was_tested(row)]
        for item in items if rows else []:
            column = tables.column_of(item.name)
            points = {number_in(row.get(column, "")) for row in rows}
            if column not in self.earlier_header or points - {None, 0, item.points}:
                text = f"the other rows have other points for {item.name}; give the same --points"
                if all(row.get("alignment") or row.get("links_in_blocks") for row in rows):
                    raise GraderError(text)
                say(text)
                break

    def begin(self) -> None:
        arguments = self.arguments
        for folder in arguments.feedback, arguments.sources:
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
        for path in arguments.json, arguments.csv, arguments.gradebook, arguments.upload:
            if path:
                require_writable(path)
        for path, what in self.to_save.items():
            save_aside(path, what)
        if arguments.csv in self.to_save:
            say("to add to a file instead, move its copy back, and give --update")
        self.register.settle_rows()
        for name in self.register.rows if arguments.feedback else []:
            self.amend_report(name)

    # ---- Each student

    def report_path(self, name: str) -> Path:
        return Path(self.arguments.feedback, f"{self.stems[name]}.txt")

    def amend_report(self, name: str) -> None:
        path, row = self.report_path(name), self.register.rows[name]
        if path.is_file():
            report, is_late = decode(path.read_bytes()), bool(self.register.students[name].late)
            score, adjustments = tables.test_score_of(row), tables.adjustments_of(row)
            amended = feedback.amended(report, is_late, score, adjustments)
            if amended != report.rstrip("\n"):
                write_report(path, amended)

    def store(self, grade: Grade) -> bool:
        """Writes one student's grade. Returns False if their earlier grade stays instead."""
        arguments, name = self.arguments, grade.student.name
        grade.adjustments = self.register.adjustments.get(name, [])
        earlier, row = self.register.rows.get(name, {}), tables.as_row(grade)
        self.waiting.remove(name)
        if arguments.json:
            arguments.json.write_text(gradescope.as_json(grade) + "\n", encoding="utf-8")
        stays = (
            arguments.update and bool(earlier) and tables.was_tested(earlier) and not grade.source
        )
        if grade.report or not (stays or grade.student.is_mended):
            earlier.update(has_analysis=row["has_analysis"], analysis_file=row["analysis_file"])
        del row["has_analysis"], row["analysis_file"]
        if stays:
            earlier.update(tables.attempt_cells(grade.student))
            finding = f"a later run found this: {row['problem']}"
            earlier["look_at"] = f"The earlier score stays, as {finding}"
            say(f"{name}: {earlier['look_at']}")
        else:
            if "score" in earlier and tables.score_of(earlier) != grade.score:
                say(f"{name}: the score goes from {earlier['score']} to {row['score']}")
            self.register.rows[name] = {**earlier, **row}
            if arguments.feedback:
                write_report(self.report_path(name), feedback.as_text(grade))
            if arguments.sources:
                write_sources(arguments.sources / self.stems[name], grade)
        grade.sources = {}
        if arguments.csv and not is_stream(arguments.csv):
            self.write_csv()
        return not stays

    def write_csv(self) -> None:
        """The CSV keeps an earlier run's columns for as long as it has a row of that run."""
        header, has_earlier = self.header, bool(self.waiting & self.register.rows.keys())
        if self.earlier_header and (self.arguments.update or has_earlier):
            added = header if self.register.to_grade else tables.csv_header([], [])
            header = list(dict.fromkeys([*self.earlier_header, *added]))
        sheet = tables.as_sheet(header, self.register.listed_rows())
        write_whole(self.arguments.csv, sheet.as_bytes())

    # ---- After the last

    def write_upload(self) -> None:
        files, left_out = {}, []
        holders = Counter(student.key for student in self.register.students.values())
        for name in self.register.rows:
            student, path = self.register.students[name], self.report_path(name)
            upload = student.upload if student.id and holders[student.key] == 1 else None
            if upload and path.is_file() and (file := upload_file(upload, path.read_bytes())):
                files[file[0]] = file[1]
            else:
                left_out.append(name)
        if not files:
            raise GraderError("--upload needs the reports of a class from Canvas or Moodle")
        write_whole(self.arguments.upload, zipped(files))
        if left_out:
            say(f"{self.arguments.upload} has no report for: {'; '.join(left_out)}")

    def finish(self) -> None:
        arguments = self.arguments
        if self.gradebook:
            self.gradebook.note_as_sent()
        if arguments.csv:
            self.write_csv()
        if arguments.csv and self.waiting:
            count = counted(len(self.waiting), "student")
            say(f"stopped with {count} to grade; any earlier rows of theirs stay")
        if self.gradebook:
            if loss := self.gradebook.loss():
                save_aside(arguments.gradebook, loss)
            write_whole(arguments.gradebook, self.gradebook.sheet().as_bytes())
            for notice in self.gradebook.notices():
                say(notice)
        if arguments.upload and not self.waiting:
            self.write_upload()
