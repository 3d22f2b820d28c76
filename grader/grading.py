"""Running the rubric on one student's files."""

from __future__ import annotations

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path, PurePosixPath

from grader.build import PROJECT, Builder, Library
from grader.files import Files, SubmissionError, entries_at, read_files
from grader.grades import Grade, Result
from grader.limits import TOOL_SECONDS, run_limited
from grader.places import describe, places_of
from grader.points import Item
from grader.roster import Student, looks_like_a_class
from grader.submission import ALLOCATORS, anchors_for, find_copies, handed_in, lay_out, no_allocator
from grader.watchdog import CALL_SECONDS, Watchdog

CALLS_A_TEST = 20  # a whole test may take as long as this many stuck calls
MAX_COPIES = 8
PRINTED_LINES = 4
PRINTED_COLUMNS = 100
CLASS_HINT = "To grade each student of a class, use --class."
SPEED = Item("speed", 0, "")
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1


def last_printed(output: str) -> list[str]:
    lines = [f"| {line[:PRINTED_COLUMNS]}" for line in output.splitlines() if line.strip()]
    return ["It last printed:", *lines[-PRINTED_LINES:]] if lines else []


class Grader:
    def __init__(self, scratch: Path, call_seconds: float, adapter: Path | None) -> None:
        self.scratch, self.call_seconds = scratch, call_seconds
        self.anchors = anchors_for(adapter)
        # Without -O, as the assignment's makefile does: some submissions work only that way.
        self.builder = Builder(scratch, ["-O0"], adapter, call_seconds / CALL_SECONDS)
        self.pool = ThreadPoolExecutor(CORES)
        self.rubric = self.build_rubric()

    def build_rubric(self) -> str:
        check = self.builder.run_ours(["pkg-config", "--cflags", "--libs", "check"]).split()
        return str(self.builder.build_program("rubric", "RUBRIC_SOURCES", check))

    def item_names(self) -> list[str]:
        names = run_limited([self.rubric], self.scratch, TOOL_SECONDS).output.split()
        return [name for name in names if name != SPEED.name]

    def run_item(self, library: Library, item: Item) -> Result:
        """A pass has the speed as its reason."""
        seconds = self.call_seconds * CALLS_A_TEST
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            verdict = Path(scratch, "verdict")
            watchdog = Watchdog(library.path, Path(scratch, "watch"), self.call_seconds, seconds)
            command = [self.rubric, item.name, str(verdict)]
            outcome = run_limited(command, Path(scratch), max(seconds, TOOL_SECONDS), watchdog)
            text = verdict.read_text(errors="replace") if verdict.is_file() else ""
            word, _, reason = text.partition("\n")
            if word == "pass":
                return Result(item, True, reason if item is SPEED else "")
            lines, places = reason.splitlines(), []
            if "\nGot: " not in reason:
                watch = watchdog.read()
                places = places_of(library, watch.frames)
                lines += ["Expected: the last call to return, and its block to be usable."]
                lines += [
                    f"Got: {watchdog.what_happened()}. {watch.note}".strip(),
                    *describe(places),
                ]
        reason = "\n".join(lines + last_printed(outcome.output))
        return Result(item, False, reason, places[0] if places else None, bool(watchdog.verdict))

    def speed_of(self, library: Library) -> float | None:
        result = self.run_item(library, SPEED)
        return float(result.reason) if result.passed else None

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
                return self.speed_of(builder.build(ours, Path(scratch, "build")))
            except SubmissionError:  # a student may be at work on the project's own copy
                return None

    def grade_copy(self, name: str, files: Files, copy: PurePosixPath, items: list[Item]) -> Grade:
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            try:
                submission = lay_out(files, copy, self.anchors, Path(scratch, "copy"))
                library = self.builder.build(submission, Path(scratch, "build"))
            except (SubmissionError, OSError) as error:
                return untested(name, items, error, str(copy))
            results = list(self.pool.map(lambda item: self.run_item(library, item), items))
            grade = Grade(name, results, str(copy), warnings=library.warnings)
            if any(result.passed for result in results):
                grade.ns_per_pair, grade.our_ns_per_pair = self.speed_of(library), self.our_speed
            return grade

    def best_copy(self, student: Student, files: Files, items: list[Item]) -> Grade:
        copies = find_copies(files, self.anchors)
        if not copies:
            return untested(student.name, items, no_allocator(files))
        grades = [self.grade_copy(student.name, files, copy, items) for copy in copies[:MAX_COPIES]]
        best = max(grades, key=lambda grade: (grade.score, not grade.problem))
        if len(copies) > 1:
            scores = ", ".join(f"{grade.source} {grade.score:g}" for grade in grades)
            best.notes.append(
                f"Kept the best of {len(grades)} copies, {best.source}. Scores: {scores}."
            )
            if len(copies) > MAX_COPIES:
                best.notes.append(f"{len(copies) - MAX_COPIES} more copies were not graded.")
            if not student.in_class and len({copy.parent for copy in copies}) > 1:
                best.notes.append("If these are different students, use --class.")
        best.notes += files.unread[:MAX_COPIES]
        return best

    def grade(self, student: Student, items: list[Item]) -> Grade:
        try:
            files = read_files(student.entries())
        except (SubmissionError, OSError) as error:
            hint = "" if student.in_class or "source files" not in str(error) else f". {CLASS_HINT}"
            grade = untested(student.name, items, SubmissionError(f"{error}{hint}"))
        else:
            if not student.in_class and looks_like_a_class(files, self.anchors):
                cause = SubmissionError(f"This looks like a whole class. {CLASS_HINT}")
                grade = untested(student.name, items, cause)
                grade.is_a_class = True
            else:
                grade = self.best_copy(student, files, items)
                grade.handed_in = handed_in(files)
        grade.late = student.late
        return grade


def untested(name: str, items: list[Item], cause: Exception, source: str = "") -> Grade:
    return Grade(name, [Result(item, False, "Not run.") for item in items], source, str(cause))
