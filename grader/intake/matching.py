"""How a mark finds its student. The first of these that applies decides:

1. What the teacher has written in the `id` column.
2. The student's key, if the sheet has keys of that kind.
3. Their login on the campus.
4. Their name. A plain folder's name may be a login too.

It must fit exactly one line of the whole sheet, or one group. Otherwise there is no mark.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Tuple

from grader.intake.identity import Index, Key, Kind, group_key, id_key, id_keys, name_keys
from grader.intake.identity import name_keys_beside
from grader.intake.rosters import Roster
from grader.intake.students import Student
from grader.intake.systems import Line

Lines = Tuple[Line, ...]  # of one person, or of one group


class Basis(IntEnum):
    """What a match rests on. If two claim one line, KEY or TEACHER beats anything weaker."""

    NAME, LOGIN, KEY, TEACHER = range(4)


@dataclass(frozen=True)
class Match:
    lines: Lines = ()
    basis: Basis = Basis.NAME
    doubt: str = ""  # why there are no lines
    near: Lines = ()  # the lines that may be this student's, if the match is in doubt


# ---- Settling a key, once


def settled(student: Student, earlier: list[Student], roster: Roster | None) -> Student:
    """If a download's name has several readings, picks the one an earlier run or the sheet has."""
    if not student.readings:
        return student
    owners = {(old.upload.owner, old.key) for old in earlier if old.upload and old != student}
    keys = {old.key for old in earlier if old != student}
    keys |= {line.key for line in roster.lines} if roster else set()
    known = [each for each in student.readings if (each.owner, each.key) in owners]
    known = known or [each for each in student.readings if each.key in keys]
    if len(known) == 1 and student.upload:
        own = replace(student.upload, id=known[0].id) if student.id else known[0]
        return student.read_as(own)
    return student.read_as(student.readings[0], False) if known else student


def on_github(students: list[Student], identifiers: dict[Key, str]) -> list[Student]:
    """Gives each repository its GitHub user as a key. It is named assignment-user, and both may
    hold hyphens, so the prefix is an earlier run's, or the one that leaves the most known users."""
    folders = [each for each in students if each.key.kind is Kind.FOLDER]
    earlier = [each for each in students if each.key.kind is Kind.GITHUB]
    counts = Counter(each.name[: -len(each.key.value)] for each in earlier) or Counter(
        name[:at]
        for name in {each.name for each in folders}
        for at in range(len(name))
        if (at == 0 or name[at - 1] == "-") and Key.of(Kind.GITHUB, name[at:]) in identifiers
    )
    prefix = max(counts, key=lambda each: (counts[each], -len(each)), default=None)

    def linked(student: Student) -> Student:
        key = student.key
        if key.kind is Kind.FOLDER and prefix is not None and student.name.startswith(prefix):
            key = Key.of(Kind.GITHUB, student.name[len(prefix) :])
        if key.kind is not Kind.GITHUB:
            return student
        return replace(student, key=key, login=identifiers.get(key, student.login))

    return list(map(linked, students))


# ---- From a student to the sheet


def names_of(student: Student) -> set[str]:
    if student.key.kind in (Kind.GITHUB, Kind.ANONYMOUS):
        return name_keys(student.login)  # Classroom's roster may go by names
    return name_keys_beside(student.name, student.id)


def groups_named(key: Key, roster: Roster) -> list[Lines]:
    """Two groups may have one name, and only their times tell them apart."""
    groups: dict[object, list[Line]] = {}
    for line in roster.lines:
        if line.group and group_key(line.group) == key:
            groups.setdefault((line.group, line.submitted), []).append(line)
    return [tuple(lines) for lines in groups.values()]


def each_alone(lines: Iterable[Line]) -> list[Lines]:
    return [(line,) for line in dict.fromkeys(lines)]


def candidates(student: Student, roster: Roster) -> tuple[list[Lines], Basis]:
    named = roster.by_name.find(names_of(student))
    if text := student.teachers_id:
        lines = roster.by_key.find([str(Key.parse(text))]) or roster.by_id.find([id_key(text)])
        lines = [line for line in lines if line in named] or lines
        return each_alone(lines) or groups_named(group_key(text), roster), Basis.TEACHER
    if key := roster.form.key_for(student, roster.lines):
        return each_alone(roster.by_key.find([str(key)])) or groups_named(key, roster), Basis.KEY
    if student.key.kind is Kind.UNSURE:
        return [], Basis.KEY
    if lines := roster.by_login.find(id_keys([student.login])):
        return each_alone(lines), Basis.LOGIN
    if student.key.kind is Kind.OLD_ID:
        named = [line for line in named if line.key.value == student.key.value] or named
    if student.key.kind is Kind.FOLDER and (lines := roster.by_login.find([id_key(student.name)])):
        return each_alone(lines + named), Basis.LOGIN
    return each_alone(named), Basis.NAME


def no_line_fits(student: Student) -> str:
    if student.teachers_id:
        return f"No line of the roster has the id {student.teachers_id}."
    if student.key.kind is Kind.GITHUB and not student.login:
        return f"GitHub Classroom's roster does not say who {student.key.value} is."
    if student.key.kind is Kind.FOLDER and "-" in student.name:
        return "No line of the roster fits. If this is a GitHub name, give --classroom."
    if student.key.kind is Kind.OLD_ID:
        return (
            f"No line of the roster fits. Put a key such as canvas:{student.id} in the id column."
        )
    return "No line of the roster fits."


def match(students: Collection[Student], roster: Roster) -> dict[str, Match]:
    """Finds each student's lines in the sheet. The result is keyed by the student's name."""
    found = {student.name: candidates(student, roster) for student in students}
    claims: dict[Line, list[Basis]] = {}
    workers = [found[student.name] for student in students if not student.is_absent]
    for choices, basis in workers:
        for line in choices[0] if len(choices) == 1 else ():
            claims.setdefault(line, []).append(basis)
    wanted = {line for choices, _ in workers for lines in choices for line in lines}

    def wins(student: Student, line: Line, basis: Basis) -> bool:
        if student.is_absent:  # any work that may be theirs comes first
            return line not in wanted
        rivals = sum(other >= basis for other in claims[line])
        return len(claims[line]) == 1 or (basis >= Basis.KEY and rivals == 1)

    matches = {}
    for student in students:
        choices, basis = found[student.name]
        near = tuple(line for lines in choices for line in lines)
        if len(choices) != 1:
            doubt = f"{len(near)} lines of the roster fit." if choices else no_line_fits(student)
            matches[student.name] = Match((), basis, doubt, near)
        elif own := tuple(line for line in near if wins(student, line, basis)):
            matches[student.name] = Match(own, basis)
        else:
            doubt = f"Another submission fits the roster's {near[0]} too."
            matches[student.name] = Match((), basis, doubt, near)
    return matches


def match_without_a_sheet(students: Collection[Student]) -> dict[str, Match]:
    """Without a sheet nobody has a line, but a shared or unsure id is still reported."""
    holders = Counter(student.key for student in students)
    matches = {}
    for student in students:
        doubt = ""
        if student.id and holders[student.key] > 1:
            doubt = f"Another student has the id {student.id} too."
        elif student.key.kind is Kind.UNSURE:
            doubt = f"The name {student.download} gives no sure id."
        matches[student.name] = Match(doubt="" if student.teachers_id else doubt)
    return matches


# ---- From the teacher's word to a student


class People:
    """Everybody whom the teacher may mean, in an adjustment or in the name of a mended folder: the
    students, and the lines of the sheet that are no single student's."""

    def __init__(self, students: Collection[Student], roster: Roster | None) -> None:
        matches = match(students, roster) if roster else {}
        self.students = {student.name: student for student in students}
        self.holder = {line: name for name, own in matches.items() for line in own.lines}
        self.matches = matches
        ids: dict[Student | Line, set[str]] = {}
        names: dict[Student | Line, set[str]] = {}
        for each in students:
            own = [each.teachers_id or each.id, each.login, str(each.key)]
            own += [each.key.value] if each.key.kind is Kind.GITHUB else []
            ids[each], names[each] = id_keys(own), names_of(each) | name_keys(each.name)
        for line in roster.lines if roster else []:
            name = self.holder.get(line, "")
            is_theirs = name and len(matches[name].lines) == 1
            who: Student | Line = self.students[name] if is_theirs else line
            ids.setdefault(who, set()).update(
                id_keys([line.key.value, str(line.key), *line.logins])
            )
            names.setdefault(who, set()).update(name_keys(line.name))
        self.by_id, self.by_name = Index(ids.items()), Index(names.items())

    def called(self, text: str) -> list[Student | Line]:
        """Everyone whom `text` may mean. For a student with no id, the exact name wins."""
        by_id, by_name = self.by_id.find([id_key(text)]), self.by_name.find(name_keys(text))
        if student := self.students.get(text):
            lines = [each for each in by_name if isinstance(each, Line)]
            by_name = (
                [student, *by_name] if student.id or student.teachers_id else [student, *lines]
            )
        return list(dict.fromkeys(by_id + by_name))

    def unsettled(self, line: Line) -> list[str]:
        """The students in doubt whose line this may be."""
        return [
            name
            for name, own in self.matches.items()
            if own.doubt and (line in own.near or (not own.near and own.basis < Basis.KEY))
        ]

    @staticmethod
    def listed(people: list[Student | Line]) -> str:
        return " and ".join(f"{each.name} ({each.key})".strip() for each in people[:2])
