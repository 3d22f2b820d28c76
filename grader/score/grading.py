"""Grading one student: choosing the copy that counts, and looking closer at that one."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PurePosixPath

from grader.base.errors import GraderError, ProbeError, SubmissionError, TooManySources
from grader.base.limits import CALL_SECONDS, CORES, DEADLINE_SECONDS
from grader.base.limits import current_deadline, deadline, is_past_deadline, stopping
from grader.base.paths import GLUE, PROJECT
from grader.compile.library import LINK_FLAGS, Builder, Library
from grader.compile.toolchain import Toolchain
from grader.diagnose.probe import Probe
from grader.diagnose.scripts import DEFAULTS, ODD_SIZES
from grader.intake.attempts import files_that_count
from grader.intake.copies import LIBRARY, anchors_for, find_copies, no_allocator, what_of_ours
from grader.intake.copies import without_ours
from grader.intake.files import Files
from grader.intake.folders import folders_of_people, looks_like_a_class
from grader.intake.students import Student
from grader.intake.submission import Submission, graded_sources, handed_in, lay_out, report_of
from grader.intake.submission import with_handout
from grader.score.causes import Inquest, find_hazards
from grader.score.points import Item
from grader.score.program import (
    CHECKS,
    UNKNOWN,
    ackerman_files,
    check_program,
    compare_ackerman,
)
from grader.score.results import Grade, Result, State
from grader.score.rubric import Rubric

ITEMS_SHARE = 0.85  # of the deadline; the rest is for the program, and for the causes
MAX_COPIES = 8
CLASS_HINT = "To grade each student of a class, use --class."


@dataclass(frozen=True)
class Course:
    """What the teacher has set."""

    call_seconds: float = CALL_SECONDS
    deadline_seconds: float = DEADLINE_SECONDS
    adapter: Path | None = None
    tests: Path | None = None
    handout: Files | None = None


@dataclass(frozen=True)
class Copy:
    path: PurePosixPath
    results: list[Result]
    problem: str = ""  # why it could not be tested
    submission: Submission | None = None
    library: Library | None = None
    borrowed: Sequence[str] = ()  # from the handout

    @property
    def points(self) -> float:
        return sum(result.score for result in self.results)


def not_run(items: list[Item]) -> list[Result]:
    return [Result(item, State.FAILED, "Not run.") for item in items]


def best_of(copies: list[Copy]) -> Copy:
    """The one rule for which copy counts, in a grade and under `make run`."""
    return max(copies, key=lambda copy: (copy.points, not copy.problem))


def notes_on_copies(student: Student, paths: list[PurePosixPath], copies: list[Copy]) -> list[str]:
    if len(paths) == 1:
        return []
    scores = ", ".join(f"{copy.path} {Grade(student, copy.results).score:g}" for copy in copies)
    notes = [f"Kept the best of {len(copies)} copies, {best_of(copies).path}. Scores: {scores}."]
    if len(paths) > len(copies):
        notes.append(f"{len(paths) - len(copies)} more copies were not graded.")
    return notes


def note_attempts(grade: Grade, used: int) -> None:
    count = len(grade.student.attempts)
    if used > 1 and grade.source:
        grade.notes.append(
            f"Of {count} attempts, number {count - used + 1} is the latest with an allocator."
            " What came later was added to it."
        )
    elif count > 1:
        grade.notes.append(f"This is the latest of {count} attempts.")


def is_our_library(student: Student, files: Files) -> bool:
    """Whether this is that one file, as plain `make grade` names it, and so nobody's hand-in."""
    return student.name == "BuddyAllocator.c" and [
        what_of_ours(files, each) for each in files.texts
    ] == [LIBRARY]


class Grader:
    def __init__(self, scratch: Path, course: Course) -> None:
        self.scratch, self.course = scratch, course
        self.anchors = anchors_for(course.adapter)
        self.toolchain = Toolchain(scratch, course.call_seconds / CALL_SECONDS)
        # Without -O, as the assignment's makefile does: some submissions work only that way.
        self.builder = Builder(self.toolchain, ["-O0"], course.adapter)
        self.pool = ThreadPoolExecutor(CORES)

    @cached_property
    def rubric(self) -> Rubric:
        return Rubric(self.toolchain, self.course.call_seconds, self.course.tests)

    @cached_property
    def our_speed(self) -> float | None:
        sources = [PROJECT / "BuddyAllocator.c", GLUE / "functions.c", GLUE / "system.c"]
        flags = ["-O0", "-shared", "-fPIC", "-fno-semantic-interposition", *LINK_FLAGS]
        try:
            path = self.toolchain.program("ours.so", list(map(str, sources)), flags)
        except GraderError:  # a student may be at work on the project's own copy
            return None
        return self.rubric.speed_of(Library(path, PROJECT, [], []))

    def test_copy(self, files: Files, path: PurePosixPath, items: list[Item], folder: Path) -> Copy:
        submission, rubric = None, self.rubric
        try:
            submission = lay_out(files, path, self.anchors, folder / "copy")
            library = self.builder.build(submission, folder / "build")
        except (SubmissionError, OSError) as error:
            return Copy(path, not_run(items), str(error), submission)
        tested = [item for item in items if item.name not in CHECKS]
        results = rubric.run_items(library, tested, self.pool)
        for index, item in enumerate(items):
            if item.name in CHECKS:  # passed, until the program has been tried
                results.insert(index, Result(item, State.PASSED))
        return Copy(path, results, "", submission, library)

    def test_with_handout(
        self, files: Files, path: PurePosixPath, items: list[Item], folder: Path
    ) -> Copy:
        """The handout is used only if the copy does not build without it."""
        copy = self.test_copy(files, path, items, folder / "own")
        if not copy.problem or self.course.handout is None:
            return copy
        files, borrowed = with_handout(files, self.course.handout, path)
        helped = self.test_copy(files, path, items, folder / "helped") if borrowed else copy
        return helped if helped.problem else replace(helped, borrowed=borrowed)

    def test_copies(
        self, files: Files, paths: list[PurePosixPath], items: list[Item], folder: Path
    ) -> list[Copy]:
        return [
            self.test_with_handout(files, path, items, folder / str(index))
            for index, path in enumerate(paths[:MAX_COPIES])
            if index == 0 or not is_past_deadline()
        ]

    def try_program(self, grade: Grade, submission: Submission, files: Files) -> None:
        """The project's own makefile builds all of memtest, and is not worth a try."""
        anchor, handout = submission.anchor, self.course.handout
        is_ours = anchor.parent in files.projects or is_our_library(grade.student, files)
        if not is_ours and not is_past_deadline():
            with suppress(OSError):
                grade.findings = check_program(self.toolchain, files, submission)
                if handout and grade.findings["program_builds"].holds is False:
                    helped, borrowed = with_handout(files, handout, anchor)
                    if borrowed:
                        grade.findings = check_program(self.toolchain, helped, submission)
        if handout and ackerman_files(handout):
            grade.findings["same_ackerman"] = compare_ackerman(handout, files, anchor)

    def try_links(self, grade: Grade, library: Library) -> None:
        """Another course may allow any lists, so there this is tried only if it has points."""
        is_scored = any(result.item.name == "links_in_blocks" for result in grade.results)
        works = any(result.score for result in grade.results if result.item.name not in CHECKS)
        if is_scored or (works and self.course.adapter is None):
            grade.findings["links_in_blocks"] = self.rubric.links_of(library)

    def score_findings(self, grade: Grade) -> None:
        for result in grade.results:
            if result.item.name in CHECKS and not grade.problem:
                finding = grade.findings.get(result.item.name, UNKNOWN)
                result.state = State.FAILED if finding.holds is False else State.PASSED
                result.reason = finding.reason
                if finding == UNKNOWN:
                    result.reason = "This could not be told, so it costs nothing."

    def look_closer(self, grade: Grade, submission: Submission, library: Library) -> None:
        """Nothing here changes the score."""
        if any(result.state is State.PASSED for result in grade.results):
            grade.ns_per_pair, grade.our_ns_per_pair = self.rubric.speed_of(library), self.our_speed
        own = [result for result in grade.results if result.item.name in self.rubric.own]
        with suppress(SubmissionError, ProbeError):
            hooked = self.builder.build_hooked(submission, library.path.parent / "closer")
            with Probe(self.toolchain, hooked) as probe:
                grade.causes = Inquest(probe).find_causes(own)
                hazards = find_hazards(probe, grade.causes, DEFAULTS, ODD_SIZES)
                grade.warnings = grade.warnings + hazards

    def grade_files(self, student: Student, files: Files, items: list[Item], folder: Path) -> Grade:
        paths = find_copies(files, self.anchors)
        if not paths:
            return Grade(student, not_run(items), problem=str(no_allocator(files)))
        seconds = self.course.deadline_seconds
        with deadline(current_deadline() - (1 - ITEMS_SHARE) * seconds):
            copies = self.test_copies(files, paths, items, folder)
        best = best_of(copies)
        grade = Grade(student, best.results, str(best.path), best.problem)
        grade.notes = notes_on_copies(student, paths, copies)
        if ours := what_of_ours(files, best.path):
            grade.doubts.append(f"The allocator is a copy of {ours}.")
        names, _ = folders_of_people(files, self.anchors)
        if names and not student.is_one_person:
            grade.doubts.append(f"The folders {', '.join(names)} were graded as one student's.")
            grade.notes.append("If these are different students, use --class on their folder.")
        if unfinished := sum(result.state is State.OUT_OF_TIME for result in grade.results):
            grade.notes.append(
                f"It used up its {seconds:g} seconds, so {unfinished} items did not finish and"
                " count as failed."
            )
            grade.doubts.append(grade.notes[-1])
        if best.borrowed:
            grade.notes.append(f"Taken from the handout: {', '.join(best.borrowed)}.")
        grade.notes += files.unread[:MAX_COPIES]
        grade.doubts += files.unread[:1]
        if best.submission is not None:
            grade.sources = graded_sources(files, best.submission)
            self.try_program(grade, best.submission, files)
        if best.submission is not None and best.library is not None:
            self.try_links(grade, best.library)
            self.score_findings(grade)
            grade.warnings = best.library.warnings
            grade.notes += best.library.notes
            try:
                if not is_past_deadline():
                    self.look_closer(grade, best.submission, best.library)
            except Exception as error:  # one student's strange memory must not end a class's run
                grade.notes.append(f"The score stands, but the search for causes failed: {error!r}")
        for result in grade.results:
            result.evidence = None  # a megabyte each, and a class may have thousands
        return grade

    def grade(self, student: Student, items: list[Item]) -> Grade:
        if stopping.is_set():
            raise KeyboardInterrupt
        end = time.monotonic() + self.course.deadline_seconds
        try:
            files, used = files_that_count(student, self.anchors)
        except (SubmissionError, OSError) as error:
            may_be_a_class = isinstance(error, TooManySources) and not student.in_class
            problem = f"{error} {CLASS_HINT}" if may_be_a_class else str(error)
            return Grade(student, not_run(items), problem=problem)
        if not student.is_one_person and looks_like_a_class(
            files, self.anchors, student.name, student.in_class
        ):
            problem = f"This looks like a whole class. {CLASS_HINT}"
            return Grade(student, not_run(items), problem=problem, is_a_class=not student.in_class)
        files, notes = without_ours(files, self.anchors)
        with deadline(end), tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            grade = self.grade_files(student, files, items, Path(scratch))
        if is_our_library(student, files):
            return replace(grade, notes=["This is memtest's own library."], doubts=[])
        if grade.source or not files.unread:  # or else all may be in an archive that was not read
            grade.handed_in = handed_in(files)
        grade.report = str(report_of(files) or "")
        grade.notes[:0] = notes if grade.source else []
        grade.doubts += student.doubts
        note_attempts(grade, used)
        return grade
