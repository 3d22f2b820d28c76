"""Decides whom to grade, keep or drop, given an earlier run. Nothing here touches a file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum, auto

from grader.base.errors import GraderError
from grader.intake.identity import Kind
from grader.intake.matching import People, match, names_of
from grader.intake.rosters import Roster
from grader.intake.students import Student, with_own_names
from grader.intake.systems import Line
from grader.intake.times import is_after


class Action(Enum):
    NEW = auto()
    REGRADE = auto()
    KEEP = auto()
    DROP = auto()  # from the CSV, which is then saved first


class Reason(Enum):
    """Why an Action was chosen. A text that is not empty is printed with the students' names."""

    USUAL = ""
    SPARED = "these keep their later or mended work's score"
    SET_BACK = "these had been graded on later or mended work"
    NEWER_WORK = "the sheet shows later work than was graded; download it again for"
    OLDER_SHEET = "the work has changed but its time has not; export the sheet again for"


@dataclass(frozen=True)
class Step:
    action: Action
    student: Student
    reason: Reason = Reason.USUAL


# ---- Who was here before


def lines_of(students: list[Student], roster: Roster | None) -> dict[str, tuple[Line, ...]]:
    matches = match(students, roster) if roster else {}
    return {each.name: matches[each.name].lines if matches else () for each in students}


def by_key(new: Student, earlier: list[Student]) -> list[Student]:
    """The earlier students with this key. A folder given by itself has only a name, so none."""
    is_named = new.key.kind is Kind.FOLDER and not new.in_class
    same = [old for old in earlier if old.key == new.key and not is_named]
    same += [
        old
        for old in earlier
        if old.key.kind is Kind.OLD_ID and old.name == new.name and not new.upload and not is_named
    ]
    return [old for old in same if old.name == new.name] or same


def by_teachers_word(new: Student, people: People) -> list[Student]:
    """The earlier student whose name or id the teacher gave to this plain folder."""
    found = people.called(new.name)
    if len(found) > 1 and not new.in_class:
        raise GraderError(f"{new.name} fits both {people.listed(found)}; name the folder by an id")
    if len(found) != 1:
        return []
    if isinstance(found[0], Student):
        return [found[0]]
    if found[0] in people.holder:
        return [people.students[people.holder[found[0]]]]
    if not new.in_class and (others := people.unsettled(found[0])):
        raise GraderError(f"{new.name} may be {others[0]}; settle that row's id first")
    return []


def by_name(new: Student, earlier: list[Student]) -> list[Student]:
    """Matches by name, but only earlier rows that came from no download."""
    keyless = [old for old in earlier if not old.download and old.key.kind is not new.key.kind]
    alike = [old for old in keyless if names_of(new) & names_of(old)]
    return [old for old in alike if not old.id or old.key.value == new.key.value]


def recognise(
    students: list[Student], earlier: list[Student], roster: Roster | None
) -> dict[str, Student]:
    """Maps each student's name to their earlier record. Keys go first, and none is used twice."""
    people, lines = People(earlier, roster), lines_of(students, roster)

    def by_other_means(new: Student, earlier: list[Student]) -> list[Student]:
        if new.key.kind is Kind.FOLDER:
            return by_teachers_word(new, people)
        holders = {people.holder[line] for line in lines[new.name] if line in people.holder}
        same = [old for old in earlier if old.name in holders and old.key.kind is not new.key.kind]
        same = [old for old in same if not old.is_absent or len(lines[new.name]) == 1]
        return same if lines[new.name] else by_name(new, earlier)

    found: dict[str, Student] = {}
    taken = set()
    for means in by_key, by_other_means:
        for new in students:
            same = means(new, earlier) if earlier and new.name not in found else []
            if len(same) == 1 and same[0].name not in taken:
                found[new.name] = same[0]
                taken.add(same[0].name)
    return found


# ---- Which work counts


def is_later(one: datetime | None, other: datetime | None) -> bool:
    return one is not None and other is not None and is_after(one, other)


def is_same_work(new: Student, old: Student) -> bool:
    if new.checksum and old.checksum:
        return new.checksum == old.checksum
    times = new.submitted, old.submitted
    return new.download == old.download and not is_later(*times) and not is_later(*times[::-1])


def compare_folder(new: Student, old: Student, is_update: bool) -> Step:
    """Like `compare`, for a plain folder. What an earlier download said of the student is kept."""
    is_mended = bool(old.download or (old.checksum and not new.in_class))
    own = replace(old, attempts=new.attempts, in_class=new.in_class, is_mended=is_mended)
    own = replace(own, is_one_person=new.is_one_person, is_absent=False)
    if is_mended:
        return Step(Action.REGRADE, replace(own, submitted=old.submitted or new.submitted))
    own = replace(own, checksum=new.checksum, submitted=new.submitted or old.submitted)
    if not old.is_mended or new.checksum != old.checksum:
        return Step(Action.REGRADE, own)
    return (
        Step(Action.KEEP, old, Reason.SPARED)
        if is_update
        else Step(Action.REGRADE, own, Reason.SET_BACK)
    )


def compare(new: Student, old: Student, is_update: bool) -> Step:
    """Decides whether to regrade a student who has a row. `new.submitted` is the sheet's time."""
    if not new.upload:
        return compare_folder(new, old, is_update)
    own = replace(new, name=old.name, teachers_id=old.teachers_id)
    if not old.upload:
        return Step(Action.REGRADE, own)
    is_same = is_same_work(new, old)
    own = replace(
        own,
        older_checksums=old.older_checksums
        if is_same
        else (*old.older_checksums, *filter(None, [old.checksum])),
    )
    if new.checksum:
        is_older = (
            not is_same
            and new.checksum in old.older_checksums
            and not is_later(new.submitted, old.submitted)
        )
    else:
        is_older = is_later(old.submitted, new.submitted) or new.upload.number < old.upload.number
    has_newer = is_same and is_later(new.submitted, old.submitted)
    if is_older or (is_same and old.is_mended):
        if is_update and new.in_class:
            kept = replace(old, submitted=old.submitted or new.submitted) if is_same else old
            return Step(Action.KEEP, kept, Reason.NEWER_WORK if has_newer else Reason.SPARED)
        return Step(Action.REGRADE, own, Reason.SET_BACK)
    if is_same:
        late = old.late if new.late is None else new.late
        own = replace(own, submitted=old.submitted or new.submitted, late=late)
        return Step(Action.REGRADE, own, Reason.NEWER_WORK if has_newer else Reason.USUAL)
    if new.checksum and old.submitted and not is_later(new.submitted, old.submitted):
        return Step(Action.REGRADE, replace(own, submitted=None), Reason.OLDER_SHEET)
    return Step(Action.REGRADE, own)


def leave_alone(old: Student, time: datetime | None) -> Step:
    """Keeps a student who is not graded now. `time` is when the sheet says they handed in."""
    reason = Reason.NEWER_WORK if is_later(time, old.submitted) else Reason.USUAL
    return Step(Action.KEEP, replace(old, submitted=old.submitted or time), reason)


def plan_run(
    students: list[Student],
    earlier: list[Student],
    roster: Roster | None,
    is_update: bool,
) -> list[Step]:
    """Returns a Step for every student, in the order of the CSV's rows. A student who has only
    adjustments keeps their row even when the class is graded anew."""
    before = recognise(students, earlier, roster)
    again = {old.name for old in before.values()}
    is_class = any(each.in_class for each in students)
    others = [old for old in earlier if old.name not in again]
    kept = [old for old in others if is_update or (is_class and old.is_absent)]
    newcomers = [new for new in students if new.name not in before]
    renamed = iter(with_own_names(newcomers, [*again, *(old.name for old in kept)]))
    named = [
        replace(new, name=before[new.name].name, teachers_id=before[new.name].teachers_id)
        if new.name in before
        else next(renamed)
        for new in students
    ]
    times = {
        name: lines[0].submitted if lines else None
        for name, lines in lines_of(named + kept, roster).items()
    }
    steps = []
    for given, new in zip(students, named):
        new, old = replace(new, submitted=times[new.name] or new.submitted), before.get(given.name)
        steps.append(compare(new, old, is_update) if old else Step(Action.NEW, new))
    steps += [leave_alone(old, times[old.name]) for old in kept]
    if is_update:
        places = {old.name: place for place, old in enumerate(earlier)}
        steps.sort(key=lambda step: places.get(step.student.name, len(places)))
    return steps + [Step(Action.DROP, old) for old in others if old not in kept]
