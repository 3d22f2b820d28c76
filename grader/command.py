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
from enum import IntEnum
from pathlib import Path
from typing import TextIO

from grader import limits, reports
from grader.build import GraderError
from grader.files import SOURCES, SubmissionError
from grader.grades import Grade
from grader.grading import CORES, Grader
from grader.points import PointsError, read_points
from grader.roster import Student, class_students, named_students
from grader.watchdog import CALL_SECONDS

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
    add, points = parser.add_argument, Path(__file__).with_name("points.txt")
    add("--class", dest="whole_class", type=Path, metavar="PATH", help="a class's folder or zip")
    add("--json", type=Path, metavar="FILE", help="write Gradescope's results")
    add("--csv", "--c", type=Path, metavar="FILE", help="write a row per student")
    add("--feedback", type=Path, metavar="DIR", help="write a report for each student")
    add("--points", type=Path, metavar="FILE", default=points, help="your weights")
    add("--adapter", type=Path, metavar="FILE", help="your own four functions of subject.h")
    timeout = f"for one call ({CALL_SECONDS:g}); the other limits scale with it"
    add("--timeout", type=float, metavar="SECONDS", default=CALL_SECONDS, help=timeout)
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
    if arguments.json and arguments.csv and arguments.json.resolve() == arguments.csv.resolve():
        parser.error("--json and --csv name the same file")
    if not 0 < arguments.timeout <= MAX_CALL_SECONDS:
        parser.error(f"--timeout must be above 0, and {MAX_CALL_SECONDS} at most")
    if not 0 <= arguments.min_score < math.inf:
        parser.error("--min-score must be 0 or more")
    adapter = arguments.adapter
    if adapter and not (adapter.is_file() and adapter.suffix.lower() in SOURCES):
        parser.error(f"--adapter: no such C or C++ file: {reports.one_line(str(adapter))}")
    for folder in arguments.folders or [arguments.whole_class]:
        if not os.path.lexists(folder):
            parser.error(f"no such folder: {reports.one_line(str(folder))}")


def find_students(arguments: argparse.Namespace) -> list[Student]:
    if arguments.whole_class is None:
        return named_students(arguments.folders)
    try:
        students, strays = class_students(arguments.whole_class)
    except SubmissionError as error:
        raise GraderError(f"{arguments.whole_class} is no class: {error}") from None
    for name in strays:
        print(f"grade: left out, as no student's: {reports.one_line(name)}", file=sys.stderr)
    return students


def write_feedback(folder: Path, grade: Grade, used: set[str]) -> None:
    stem = re.sub(r"[/\\]|^\.", "_", reports.one_line(grade.name))
    stem = stem.encode()[:FILE_NAME_BYTES].decode(errors="ignore")
    while stem.lower() in used:
        stem += "_"
    used.add(stem.lower())
    (folder / f"{stem}.txt").write_text(reports.as_text(grade) + "\n", encoding="utf-8")


def show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{text}\033[K", end="", file=sys.stderr, flush=True)


def grade_all(arguments: argparse.Namespace) -> list[Grade]:
    students = find_students(arguments)
    grades: list[Grade] = []
    with ExitStack() as stack:

        def create(path: Path | None) -> TextIO:
            if path is None:
                return io.StringIO()
            return stack.enter_context(path.open("w", encoding="utf-8", newline=""))

        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="grade-"))).resolve()
        grader = Grader(scratch, arguments.timeout, arguments.adapter)
        items = read_points(arguments.points, grader.item_names())
        if arguments.feedback:
            arguments.feedback.mkdir(parents=True, exist_ok=True)
        json_file, csv_file = create(arguments.json), create(arguments.csv)
        rows = csv.DictWriter(csv_file, reports.csv_header(items), lineterminator="\n")
        rows.writeheader()

        pool = ThreadPoolExecutor(CORES)
        stack.callback(grader.pool.shutdown, cancel_futures=True)
        stack.callback(pool.shutdown, cancel_futures=True)
        stack.callback(limits.stopping.set)
        file_names: set[str] = set()
        for future in [pool.submit(grader.grade, student, items) for student in students]:
            show_progress(f"graded {len(grades)} of {len(students)}")
            grade = future.result()
            show_progress("")
            print(reports.as_json(grade), file=json_file)
            rows.writerow(reports.as_csv_row(grade))
            csv_file.flush()
            if arguments.feedback:
                write_feedback(arguments.feedback, grade, file_names)
            print("\n" * bool(grades) + reports.as_text(grade), flush=True)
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
        expected = isinstance(error, (GraderError, PointsError, OSError))
        cause = str(error) if expected else traceback.format_exc()
        print(f"grade: {reports.printable(cause)}", file=sys.stderr)
        if arguments.json:
            with suppress(OSError):
                arguments.json.write_text(reports.failure_as_json(cause) + "\n", encoding="utf-8")
        return Status.FAILED
    if len(grades) == 1 and grades[0].is_a_class:
        print(f"grade: {grades[0].problem}", file=sys.stderr)
        return Status.USAGE
    is_low = any(grade.score < arguments.min_score for grade in grades)
    return Status.LOW_SCORE if is_low else Status.OK
