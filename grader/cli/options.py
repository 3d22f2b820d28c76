"""The options of tests/grade."""

from __future__ import annotations

import argparse
import math
import os
from datetime import datetime
from pathlib import Path

from grader.base.limits import CALL_SECONDS, DEADLINE_SECONDS
from grader.base.paths import GRADER
from grader.base.sheets import has_content
from grader.base.text import one_line
from grader.intake.names import SOURCES
from grader.intake.times import iso_time

MAX_CALL_SECONDS = 3600


def due_time(text: str) -> datetime:
    time = iso_time(text)
    if time is None:
        raise argparse.ArgumentTypeError(f"expected a time like '2024-09-20 23:59', not {text!r}")
    return time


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
    add("--gradebook", type=Path, metavar="FILE", help="write the marks, ready to upload")
    add("--roster", type=Path, metavar="FILE", help="the grade sheet that your system exports")
    add("--classroom", type=Path, metavar="FILE", help="GitHub Classroom's roster")
    add("--name", help="of the assignment, in the gradebook")
    add("--upload", type=Path, metavar="ZIP", help="pack the reports for Canvas or Moodle")
    add("--sources", type=Path, metavar="DIR", help="write each student's graded sources")
    add("--update", action="store_true", help="keep the rows of those who are not graded now")
    add("--adjust", type=Path, metavar="FILE", action="append", help="student,points,comment")
    add("--due", type=due_time, metavar="TIME", help="such as '2024-09-20 23:59'")
    overall = f"for one submission ({DEADLINE_SECONDS})"
    add("--deadline", type=float, metavar="SECONDS", default=DEADLINE_SECONDS, help=overall)
    timeout = f"for one call ({CALL_SECONDS:g}); the other limits scale with it"
    add("--timeout", "--t", type=float, metavar="SECONDS", default=CALL_SECONDS, help=timeout)
    add("--min-score", type=float, metavar="N", default=0, help="a lower score gives status 3")
    add("folders", type=Path, metavar="DIR", nargs="*", help="a submission: a folder or an archive")

    # Scripts may use these abbreviations, which argparse would otherwise find ambiguous.
    add("--h", action="help", help=argparse.SUPPRESS)
    add("--a", "--ad", dest="adapter", type=Path, help=argparse.SUPPRESS)
    add("--cl", "--cla", "--clas", dest="whole_class", type=Path, help=argparse.SUPPRESS)
    add("--d", dest="deadline", type=float, default=DEADLINE_SECONDS, help=argparse.SUPPRESS)
    return parser


def check_arguments(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    if not arguments.folders and not arguments.whole_class:
        asks_for_more = arguments.update or arguments.adjust or arguments.roster or arguments.due
        if not asks_for_more:
            parser.error("name a submission, or a class with --class")
        if not arguments.csv or not has_content(arguments.csv):
            parser.error("name a submission, a class with --class, or an earlier run's --csv")
        if arguments.json or arguments.sources:
            parser.error("--json and --sources need a submission to grade")
        arguments.update = True
    if arguments.update and not (arguments.csv or arguments.gradebook or arguments.feedback):
        parser.error("--update needs the class's --csv")
    if arguments.upload and not arguments.feedback:
        parser.error("--upload needs --feedback, whose reports it packs")
    if arguments.json and (len(arguments.folders) > 1 or arguments.whole_class):
        parser.error("--json holds one submission; use --csv for a class")
    if arguments.folders and arguments.whole_class:
        parser.error("give either --class or submissions, not both")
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


def check_files(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> None:
    """No output may overwrite another, or an input. Only --gradebook may overwrite --roster."""
    submissions = [*arguments.folders, *filter(None, [arguments.whole_class])]
    for folder in submissions:
        if not os.path.lexists(folder):
            parser.error(f"no such folder: {one_line(folder)}")
    named = [(name, getattr(arguments, name)) for name in ("json", "csv", "gradebook", "upload")]
    outputs = [(name, path.resolve()) for name, path in named if path]
    if len({path for _, path in outputs}) < len(outputs):
        parser.error("two of --json, --csv, --gradebook and --upload name the same file")
    inputs = [("adjust", path) for path in arguments.adjust or []]
    inputs += [("roster", arguments.roster)] if arguments.roster else []
    inputs += [("classroom", arguments.classroom)] if arguments.classroom else []
    for option, path in inputs:
        if not path.exists():
            parser.error(f"--{option}: no such file: {one_line(path)}")
    for option, path in inputs + [("class", path) for path in submissions]:
        for output, target in outputs:
            if target == path.resolve() and (option, output) != ("roster", "gradebook"):
                parser.error(f"--{output} would write over {one_line(path)}")
    for path in map(Path.resolve, submissions if arguments.sources else []):
        sources = arguments.sources.resolve()
        if sources in (path, path.parent) or path in sources.parents:
            parser.error("--sources needs a folder of its own, away from the submissions")


def parse_arguments() -> argparse.Namespace:
    parser = make_parser()
    arguments = parser.parse_intermixed_args()
    check_arguments(parser, arguments)
    check_files(parser, arguments)
    return arguments
