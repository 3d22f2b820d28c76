"""The command line of tests/grade."""

from __future__ import annotations

import argparse
import csv
import io
import math
import os
import re
import signal
import sys
import tempfile
import traceback
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import TextIO

from grader.base.errors import GraderError, SubmissionError
from grader.base.limits import CALL_SECONDS, CORES, DEADLINE_SECONDS, stopping
from grader.base.paths import GRADER
from grader.base.text import one_line, printable
from grader.intake.archives import entries_at
from grader.intake.files import Files, read_files
from grader.intake.names import SOURCES
from grader.intake.students import Student, class_students, named_students
from grader.report import feedback, gradescope, tables
from grader.score.grading import Course, Grader
from grader.score.points import Item, read_points
from grader.score.program import CHECKS
from grader.score.results import Grade
from grader.score.rubric import SPEED, Rubric

MAX_CALL_SECONDS = 3600
FILE_NAME_BYTES = 200


class Status(IntEnum):
    OK = 0
    FAILED = 1
    USAGE = 2
    LOW_SCORE = 3
    INTERRUPTED = 128 + signal.SIGINT


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=os.environ.get("MEMTEST_COMMAND", "tests/grade"),
        description="Build each student's buddy allocator and run the rubric on it.",
        epilog="This is no security sandbox: submissions run with your rights.",
    )
    add, points = parser.add_argument, GRADER / "points.txt"
    add("--class", dest="whole_class", type=Path, metavar="PATH", help="a class's folder or zip")
    add("--json", type=Path, metavar="FILE", help="write Gradescope's results")
    add("--csv", "--c", type=Path, metavar="FILE", help="write a row per student")
    add("--feedback", type=Path, metavar="DIR", help="write a report for each student")
    add("--points", type=Path, metavar="FILE", default=points, help="your weights")
    add("--adapter", type=Path, metavar="FILE", help="your own four functions of subject.h")
    add("--tests", type=Path, metavar="FILE", help="your own Check suite, as more items")
    add("--handout", type=Path, metavar="DIR", help="the files that students were given")
    add("--gradebook", type=Path, metavar="FILE", help="write a CSV that Canvas imports")
    add("--name", default="Buddy allocator", help="of the assignment, in that CSV")
    add("--h", action="help", help=argparse.SUPPRESS)
    overall = f"for one submission ({DEADLINE_SECONDS})"
    add("--deadline", type=float, metavar="SECONDS", default=DEADLINE_SECONDS, help=overall)
    timeout = f"for one call ({CALL_SECONDS:g}); the other limits scale with it"
    add("--timeout", "--t", type=float, metavar="SECONDS", default=CALL_SECONDS, help=timeout)
    add("--min-score", type=float, metavar="N", default=0, help="a lower score gives status 3")
    add("folders", type=Path, metavar="DIR", nargs="*", help="a submission: a folder or an archive")
    return parser


def check_arguments(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if not arguments.folders and not arguments.whole_class:
        parser.error("name a submission, or a class with --class")
    if arguments.json and (len(arguments.folders) > 1 or arguments.whole_class):
        parser.error("--json holds one submission; use --csv for a class")
    if arguments.folders and arguments.whole_class:
        parser.error("give either --class or submissions, not both")
    outputs = [
        path.resolve() for path in (arguments.json, arguments.csv, arguments.gradebook) if path
    ]
    if len(set(outputs)) < len(outputs):
        parser.error("two of --json, --csv and --gradebook name the same file")
    if not 1 <= arguments.deadline < math.inf:
        parser.error("--deadline must be 1 or more")
    if arguments.tests and not arguments.tests.is_file():
        parser.error(f"--tests: no such file: {one_line(arguments.tests)}")
    if arguments.handout and not arguments.handout.exists():
        parser.error(f"--handout: no such folder: {one_line(arguments.handout)}")
    if not 0 < arguments.timeout <= MAX_CALL_SECONDS:
        parser.error(f"--timeout must be above 0, and {MAX_CALL_SECONDS} at most")
    if not 0 <= arguments.min_score < math.inf:
        parser.error("--min-score must be 0 or more")
    adapter = arguments.adapter
    if adapter and not (adapter.is_file() and adapter.suffix.lower() in SOURCES):
        parser.error(f"--adapter: no such C or C++ file: {one_line(adapter)}")
    for folder in arguments.folders or [arguments.whole_class]:
        if not os.path.lexists(folder):
            parser.error(f"no such folder: {one_line(folder)}")


def find_students(arguments: argparse.Namespace) -> list[Student]:
    if arguments.whole_class is None:
        return named_students(arguments.folders)
    try:
        students, strays = class_students(arguments.whole_class)
    except SubmissionError as error:
        raise GraderError(f"{arguments.whole_class} is no class: {error}") from None
    for name in strays:
        print(f"grade: left out, as no student's: {one_line(name)}", file=sys.stderr)
    return students


def read_handout(path: Path | None) -> Files | None:
    try:
        handout = read_files(entries_at(path)) if path else None
    except SubmissionError as error:
        raise GraderError(f"--handout {path}: {error}") from None
    if handout and not handout.texts:
        raise GraderError(f"--handout {path} has no source or header")
    return handout


def choose_items(points: Path, rubric: Rubric) -> list[Item]:
    """A teacher's item is a test case, or one test in it. If the points file names none, each test
    case is run for 0 points, so that a suite can be tried out."""
    teachers = list(dict.fromkeys(name for names in rubric.teachers for name in names))
    taken = {*rubric.own, SPEED, *tables.csv_header([], [])}
    if clashes := [case for case, _ in rubric.teachers if case in taken]:
        raise GraderError(f"--tests: the grader has its own '{clashes[0]}'; rename that test case")
    items = read_points(
        points, [*rubric.own, *CHECKS, *(name for name in teachers if name not in taken)]
    )
    items = [
        replace(item, title=CHECKS.get(item.name, item.name)) if item.title == item.name else item
        for item in items
    ]
    named = {item.name for item in items} - taken
    unnamed = list(
        dict.fromkeys(case for case, test in rubric.teachers if not named & {case, test})
    )
    if unnamed:
        fate = "so they are not run" if named else "so they count for 0 points"
        print(f"grade: {points} lacks tests of {', '.join(unnamed)}, {fate}", file=sys.stderr)
    return items + [Item(case, 0, case) for case in unnamed if not named]


def write_feedback(folder: Path, grade: Grade, used: set[str]) -> None:
    stem = re.sub(r"[/\\]|^\.", "_", one_line(grade.student.name))
    stem = stem.encode()[:FILE_NAME_BYTES].decode(errors="ignore")
    while stem.lower() in used:
        stem += "_"
    used.add(stem.lower())
    (folder / f"{stem}.txt").write_text(feedback.as_text(grade) + "\n", encoding="utf-8")


def show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{text}\033[K", end="", file=sys.stderr, flush=True)


def grade_all(arguments: argparse.Namespace) -> list[Grade]:
    students = find_students(arguments)
    if arguments.gradebook and (count := sum(not each.is_from_canvas for each in students)):
        print(
            f"grade: {count} students have no Canvas ID, which stays empty in the gradebook",
            file=sys.stderr,
        )
    grades: list[Grade] = []
    with ExitStack() as stack:

        def create(path: Path | None) -> TextIO:
            if path is None:
                return io.StringIO()
            return stack.enter_context(path.open("w", encoding="utf-8", newline=""))

        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="grade-"))).resolve()
        handout = read_handout(arguments.handout)
        course = Course(
            arguments.timeout, arguments.deadline, arguments.adapter, arguments.tests, handout
        )
        grader = Grader(scratch, course)
        items = choose_items(arguments.points, grader.rubric)
        if arguments.feedback:
            arguments.feedback.mkdir(parents=True, exist_ok=True)
        json_file, csv_file = create(arguments.json), create(arguments.csv)
        rows = csv.DictWriter(
            csv_file, tables.csv_header(items, grader.rubric.own), lineterminator="\n"
        )
        rows.writeheader()
        gradebook = csv.writer(create(arguments.gradebook), lineterminator="\n")
        gradebook.writerow(["Student", "ID", "Section", tables.spreadsheet_text(arguments.name)])

        pool = ThreadPoolExecutor(CORES)
        stack.callback(grader.pool.shutdown)
        stack.callback(pool.shutdown)
        stack.callback(stopping.set)
        file_names: set[str] = set()
        for future in [pool.submit(grader.grade, student, items) for student in students]:
            show_progress(f"graded {len(grades)} of {len(students)}")
            grade = future.result()
            show_progress("")
            print(gradescope.as_json(grade), file=json_file)
            rows.writerow(tables.as_csv_row(grade))
            csv_file.flush()
            gradebook.writerow(tables.as_gradebook_row(grade))
            if arguments.feedback:
                write_feedback(arguments.feedback, grade, file_names)
            print(("\n" if grades else "") + feedback.as_text(grade), flush=True)
            grades.append(grade)
    return grades


def main() -> int:
    parser = make_parser()
    arguments = parser.parse_intermixed_args()
    check_arguments(parser, arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        grades = grade_all(arguments)
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except Exception as error:  # whatever it was, Gradescope must get its file
        expected = isinstance(error, (GraderError, OSError))
        cause = str(error) if expected else traceback.format_exc()
        print(f"grade: {printable(cause)}", file=sys.stderr)
        if arguments.json:
            with suppress(OSError):
                arguments.json.write_text(
                    gradescope.failure_as_json(cause) + "\n", encoding="utf-8"
                )
        return Status.FAILED
    if len(grades) == 1 and grades[0].is_a_class:
        print(f"grade: {grades[0].problem}", file=sys.stderr)
        return Status.USAGE
    is_low = any(grade.score < arguments.min_score for grade in grades)
    return Status.LOW_SCORE if is_low else Status.OK
