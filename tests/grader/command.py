"""The command line of tests/grade."""

import argparse
import csv
import io
import os
import signal
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from grader import reports
from grader.grading import Grader
from grader.points import Item, PointsError, read_points
from grader.submission import BuildError


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tests/grade",
        description="Build each student's buddy allocator and run the rubric on it.",
        epilog="This is no security sandbox: submissions run with your rights.",
    )
    points = Path(__file__).with_name("points.txt")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write Gradescope's results")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write a row per student")
    parser.add_argument("--points", type=Path, metavar="FILE", default=points, help="your weights")
    parser.add_argument("folders", type=Path, metavar="DIR", nargs="+", help="a submission")
    arguments = parser.parse_intermixed_args()
    if arguments.json and len(arguments.folders) > 1:
        parser.error("--json holds one submission; use --csv for a class")
    if arguments.json and arguments.csv and arguments.json.resolve() == arguments.csv.resolve():
        parser.error("--json and --csv name the same file")
    for folder in arguments.folders:
        if not os.path.lexists(folder):
            parser.error(f"no such folder: {reports.one_line(str(folder))}")
    return arguments


def student_names(folders: list[Path]) -> list[str]:
    """The folders' own names, or their paths where those would be the same."""
    names = [Path(os.path.abspath(folder)).name for folder in folders]
    return [name if names.count(name) == 1 else str(path) for name, path in zip(names, folders)]


def grade_all(grader: Grader, items: list[Item], arguments: argparse.Namespace) -> None:
    with ExitStack() as files:

        def create(path: Path | None) -> TextIO:
            if path is None:
                return io.StringIO()
            return files.enter_context(path.open("w", encoding="utf-8", newline=""))

        json_file, csv_file = create(arguments.json), create(arguments.csv)
        rows = csv.writer(csv_file, lineterminator="\n")
        rows.writerow(reports.csv_header(items))
        names = student_names(arguments.folders)
        for index, (name, folder) in enumerate(zip(names, arguments.folders)):
            grade = grader.grade(name, folder, items)
            print(reports.as_json(grade), file=json_file)
            rows.writerow(reports.as_csv_row(grade))
            csv_file.flush()
            print("\n" * (index > 0) + reports.as_text(grade), flush=True)


def main() -> int:
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with tempfile.TemporaryDirectory(prefix="grade-") as scratch:
            grader = Grader(Path(scratch))
            grade_all(grader, read_points(arguments.points, grader.item_names()), arguments)
    except BuildError as error:
        print(f"grade: the rubric itself failed; run 'make deps'.\n{error}", file=sys.stderr)
    except (PointsError, OSError) as error:
        print(f"grade: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    else:
        return 0
    return 1
