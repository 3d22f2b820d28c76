"""The class as a whole: each student's row, line of the sheet and adjustments."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from grader.base.errors import GraderError
from grader.intake.identity import Key
from grader.intake.matching import Basis, Match, People, match, match_without_a_sheet
from grader.intake.matching import on_github, settled
from grader.intake.rosters import Roster
from grader.intake.students import Student, with_own_names
from grader.intake.systems import Line
from grader.intake.times import is_after
from grader.report import tables
from grader.report.plan import Action, Reason, plan_run
from grader.report.tables import Row
from grader.score.adjustments import Adjustment, read_adjustments

NOTHING = "Nothing was handed in."


class Register:
    def __init__(
        self,
        students: list[Student],
        earlier: dict[str, Row],
        is_update: bool,
        roster: Roster | None,
        classroom: dict[Key, str] | None,
    ) -> None:
        known = [tables.student_of(row) for row in earlier.values()]
        everyone = [settled(each, known, roster) for each in students + known]
        everyone = on_github(everyone, classroom) if classroom else everyone
        students, known = everyone[: len(students)], everyone[len(students) :]
        self.roster, self.plan = roster, plan_run(students, known, roster, is_update)
        steps = [step for step in self.plan if step.action is not Action.DROP]
        self.students = {step.student.name: step.student for step in steps}
        self.rows = {name: earlier[name] for name in self.named(Action.KEEP, Action.REGRADE)}
        self.adjustments = {name: tables.adjustments_of(row) for name, row in self.rows.items()}
        listed = self.students.values()
        self.matches = match(listed, roster) if roster else match_without_a_sheet(listed)
        self.notices = self.drop_absentees_with_work()

    def drop_absentees_with_work(self) -> list[str]:
        """Drops the row of a student who seemed absent, but whose work is under another row. That
        row gets their adjustments, unless it is a group's. Returns a notice for each."""
        holders = {line: name for name, own in self.matches.items() for line in own.lines}
        notices = []
        for name in [name for name, student in self.students.items() if student.is_absent]:
            own = self.matches[name]
            if len(own.near) == 1 and (holder := holders.get(own.near[0])):
                adjustments, is_group = (
                    self.adjustments.pop(name),
                    len(self.matches[holder].lines) > 1,
                )
                self.adjustments.setdefault(holder, []).extend([] if is_group else adjustments)
                del self.students[name], self.rows[name], self.matches[name]
                fate = "are taken back" if is_group else "go there"
                notices.append(f"{name} has work under {holder}, so their adjustments {fate}")
        return notices

    def named(self, *wanted: Action | Reason) -> list[str]:
        return [
            step.student.name
            for step in self.plan
            if step.action in wanted or step.reason in wanted
        ]

    @property
    def to_grade(self) -> list[str]:
        return self.named(Action.NEW, Action.REGRADE)

    @property
    def absent(self) -> list[Line]:
        taken = {line for own in self.matches.values() for line in own.lines + own.near}
        return [line for line in self.roster.lines if line not in taken] if self.roster else []

    def take_due(self, due: datetime) -> None:
        for name, student in self.students.items():
            dues = [due, *filter(None, (line.extension for line in self.matches[name].lines))]
            if student.submitted:
                late = all(is_after(student.submitted, each) for each in dues)
                self.students[name] = replace(student, late=late)

    # ---- Adjustments

    def enrol(self, line: Line) -> str:
        """One who handed in nothing gets a row, once the teacher gives them a mark."""
        student = Student(str(line), line.key, id=line.key.value, login=(*line.logins, "")[0])
        student = with_own_names([replace(student, is_absent=True)], self.students)[0]
        self.students[student.name], self.matches[student.name] = student, Match((line,), Basis.KEY)
        self.rows[student.name] = {"score": "0", "problem": NOTHING}
        return student.name

    def objection(self, people: People, fitting: list[Student | Line]) -> str:
        if len(fitting) != 1:
            return (
                f"fits both {people.listed(fitting)}; give one of those keys"
                if fitting
                else "fits no student"
            )
        (who,) = fitting
        if isinstance(who, Line) and who in people.holder:
            return f"shares one mark with {people.holder[who]}; name that"
        others = people.unsettled(who) if isinstance(who, Line) else []
        return f"may be {others[0]}; settle that row's id first" if others else ""

    def take_adjustments(self, paths: list[Path]) -> None:
        """Reads adjustments. They replace all earlier ones, so that none counts twice."""
        people = People(self.students.values(), self.roster)
        found: dict[Student | Line, list[Adjustment]] = {}
        errors = []
        for path in {path.resolve(): path for path in paths}.values():
            for place, text, adjustment in read_adjustments(path):
                fitting = people.called(text)
                if objection := self.objection(people, fitting):
                    errors.append(f"{place}: '{text}' {objection}")
                else:
                    found.setdefault(fitting[0], []).append(adjustment)
        if errors:
            raise GraderError("\n".join(errors))
        self.adjustments = {
            self.enrol(who) if isinstance(who, Line) else who.name: own
            for who, own in found.items()
        }

    # ---- The rows

    def settle_rows(self) -> None:
        """Brings the earlier rows up to date. A score changes only with its adjustments, and a row
        tells of new work only once that has been graded."""
        for name, row in self.rows.items():
            student = self.students[name]
            row.update(tables.identity_cells(student))
            row.update({} if name in self.to_grade else tables.attempt_cells(student))
            adjustments = self.adjustments.get(name, [])
            if adjustments != tables.adjustments_of(row):
                row.update(tables.score_cells(tables.test_score_of(row), adjustments))

    def listed_rows(self) -> list[Row]:
        return [self.rows[name] for name in self.students if name in self.rows]
