"""Grading one student: choosing the allocator, running the items, and trying the program."""

from __future__ import annotations

import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from grader.compile.library import PROJECT, Builder, Library
from grader.score.causes import find_causes, find_hazards
from grader.intake.files import Files, SubmissionError, entries_at, read_files
from grader.score.results import Grade, Result
from grader.score.rubric import OUT_OF_TIME, Rubric
from grader.base.child import deadline, is_past_deadline, stopping
from grader.intake.copies import without_ours
from grader.score.points import Item
from grader.diagnose.probe import Prober
from grader.score.program import CHECKS, UNKNOWN, build_spy, check_program, compare_ackerman
from grader.intake.students import Student, looks_like_a_class
from grader.intake.submission import (
    ALLOCATORS,
    Submission,
    anchors_for,
    find_copies,
    handed_in,
    lay_out,
    no_allocator,
)
from grader.base.watchdog import CALL_SECONDS

DEADLINE_SECONDS = 480  # Gradescope stops at 600
ITEMS_SHARE = 0.85  # of that; the rest is for the program, and for the causes
MAX_COPIES = 8
USUAL_SIZES = 128, 512 << 10
CLASS_HINT = "To grade each student of a class, use --class."
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1


@dataclass(frozen=True)
class Course:
    """What the teacher has set."""

    call_seconds: float
    deadline_seconds: float
    adapter: Path | None
    tests: Path | None
    handout: Files | None


@dataclass(frozen=True)
class Copy:
    grade: Grade
    folder: Path
    submission: Submission | None = None
    library: Library | None = None


def untested(
    student: Student, items: list[Item], cause: Exception | str, source: str = ""
) -> Grade:
    return Grade(student, [Result(item, False, "Not run.") for item in items], source, str(cause))


class Grader:
    def __init__(self, scratch: Path, course: Course) -> None:
        self.scratch, self.course = scratch, course
        self.anchors = anchors_for(course.adapter)
        # Without -O, as the assignment's makefile does: some submissions work only that way.
        self.builder = Builder(scratch, ["-O0"], course.adapter, course.call_seconds / CALL_SECONDS)
        self.pool = ThreadPoolExecutor(CORES)
        self.rubric = Rubric(self.builder, course.call_seconds, course.tests)
        self.prober = Prober(self.builder)
        self.spy = build_spy(self.builder)

    @cached_property
    def our_speed(self) -> float | None:
        builder = Builder(self.scratch, self.builder.flags, None, 1)
        builder.compilers = {False: self.builder.compiler(False)}
        files = read_files(
            entry for name in "ch" for entry in entries_at(PROJECT / f"BuddyAllocator.{name}")
        )
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            ours = lay_out(
                files, PurePosixPath("BuddyAllocator.c"), ALLOCATORS, Path(scratch, "copy")
            )
            try:
                return self.rubric.speed_of(builder.build(ours, Path(scratch, "build")))
            except SubmissionError:  # a student may be at work on the project's own copy
                return None

    def test_copy(
        self,
        student: Student,
        files: Files,
        path: PurePosixPath,
        items: list[Item],
        folder: Path,
        end: float,
    ) -> Copy:
        submission = None
        try:
            submission = lay_out(files, path, self.anchors, folder / "copy")
            library = self.builder.build(submission, folder / "build")
        except (SubmissionError, OSError) as error:
            return Copy(untested(student, items, error, str(path)), folder, submission)

        def run(item: Item) -> Result:
            if item.name in CHECKS:
                return Result(item, True)  # until the program has been tried
            with deadline(end):
                return self.rubric.run_item(library, item)

        grade = Grade(
            student, list(self.pool.map(run, items)), str(path), warnings=library.warnings
        )
        return Copy(grade, folder, submission, library)

    def try_program(self, copy: Copy, submission: Submission, files: Files) -> None:
        """The project's own makefile builds all of memtest, and is not worth a try."""
        grade, anchor = copy.grade, submission.anchor
        if anchor.parent not in files.projects and not is_past_deadline():
            with suppress(OSError):
                grade.findings = check_program(self.builder, self.spy, files, submission)
        if self.course.handout is not None:
            grade.findings["same_ackerman"] = compare_ackerman(self.course.handout, files, anchor)
        for index, result in enumerate(grade.results):
            if result.item.name in CHECKS and not grade.problem:
                finding = grade.findings.get(result.item.name, UNKNOWN)
                unknown = "This could not be told, so it costs nothing." * (finding.holds is None)
                grade.results[index] = Result(
                    result.item, finding.holds is not False, finding.reason or unknown
                )

    def look_closer(self, copy: Copy, submission: Submission, library: Library) -> None:
        """Nothing here changes the score."""
        grade = copy.grade
        if any(result.passed for result in grade.results):
            grade.ns_per_pair, grade.our_ns_per_pair = self.rubric.speed_of(library), self.our_speed
        with suppress(SubmissionError):
            hooked = self.builder.build_hooked(submission, copy.folder / "closer")
            find_causes(self.prober, hooked, grade)
            known = [result.sizes for result in grade.results if all(result.sizes)]
            sizes = known[0] if known and self.course.adapter else USUAL_SIZES
            hazards = find_hazards(self.prober, hooked, sizes)
            told = "\n".join(line for cause in grade.causes for line in cause.lines)
            grade.warnings = grade.warnings + [
                each for each in hazards if each.partition(": ")[0] + "," not in told
            ]

    def best_copy(
        self, student: Student, files: Files, items: list[Item], scratch: Path, end: float
    ) -> Grade:
        files, notes = without_ours(files, self.anchors)
        paths = find_copies(files, self.anchors)
        if not paths:
            return untested(
                student, items, no_allocator(files) if files.has_any else "No file was handed in."
            )
        items_end = end - (1 - ITEMS_SHARE) * self.course.deadline_seconds
        with deadline(items_end):
            copies = [
                self.test_copy(student, files, path, items, scratch / str(index), items_end)
                for index, path in enumerate(paths[:MAX_COPIES])
                if index == 0 or not is_past_deadline()
            ]
        best = max(copies, key=lambda copy: (copy.grade.score, not copy.grade.problem))
        grade = best.grade
        grade.notes += notes
        if len(paths) > 1:
            scores = ", ".join(f"{copy.grade.source} {copy.grade.score:g}" for copy in copies)
            grade.notes.append(
                f"Kept the best of {len(copies)} copies, {grade.source}. Scores: {scores}."
            )
            if len(paths) > len(copies):
                grade.notes.append(f"{len(paths) - len(copies)} more copies were not graded.")
            if not student.in_class and len({path.parent for path in paths}) > 1:
                grade.notes.append("If these are different students, use --class.")
        if unfinished := sum(result.reason == OUT_OF_TIME for result in grade.results):
            grade.notes.append(
                f"It used up its {self.course.deadline_seconds:g} seconds, so {unfinished} items"
                " did not finish and count as failed."
            )
        grade.notes += files.unread[:MAX_COPIES]
        grade.handed_in = handed_in(files)
        if best.submission is not None:
            self.try_program(best, best.submission, files)
        if best.submission is not None and best.library is not None and not is_past_deadline():
            self.look_closer(best, best.submission, best.library)
        return grade

    def grade(self, student: Student, items: list[Item]) -> Grade:
        if stopping.is_set():
            raise KeyboardInterrupt
        end = time.monotonic() + self.course.deadline_seconds
        try:
            files = read_files(student.entries())
        except (SubmissionError, OSError) as error:
            hint = "" if student.in_class or "source files" not in str(error) else f". {CLASS_HINT}"
            return untested(student, items, f"{error}{hint}")
        if not student.in_class and looks_like_a_class(files, self.anchors):
            grade = untested(student, items, f"This looks like a whole class. {CLASS_HINT}")
            grade.is_a_class = True
            return grade
        with deadline(end), tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            grade = self.best_copy(student, files, items, Path(scratch), end)
        grade.handed_in = grade.handed_in or handed_in(files)
        grade.notes += student.notes
        return grade
