"""A student's commands: check the allocator, time it with memtest, debug it, and hand it in.

Imports stand inside the functions, so that `make check` starts fast when its answer is cached.
"""

from __future__ import annotations

import argparse
import os
import signal
import sys
from functools import partial
from pathlib import Path

from grader.base.errors import GraderError, ProbeError, SubmissionError
from grader.base.text import as_utf8, one_line, printable
from grader.cli.recall import OBJECTS, recall_or_check, workplace

FAILED, USAGE = 1, 2


def check(arguments: argparse.Namespace, scratch: Path, keeps_objects: bool) -> int:
    from grader.cli.checking import Checks
    from grader.compile.cache import KeptObjects

    objects = KeptObjects(scratch / OBJECTS) if keeps_objects else None
    with Checks(arguments, scratch, objects) as checks:
        status = checks.report(arguments)
    if objects:
        objects.drop_unused()
    return status


def run(arguments: argparse.Namespace, scratch: Path) -> int:
    from grader.cli.checking import Checks
    from grader.cli.handin import hand_in
    from grader.cli.running import Running
    from grader.diagnose.debugger import find_debugger

    if arguments.check:
        return check(arguments, scratch, False)
    if arguments.handin:
        return hand_in(arguments, scratch)
    if arguments.debug:
        find_debugger()
    with Checks(arguments, scratch) as checks:
        status = Running(arguments, checks, scratch).run()
    return status


def start(arguments: argparse.Namespace) -> int:
    place = workplace(arguments.folder) if arguments.check else None
    if place:
        inputs = [arguments.folder, *filter(None, [arguments.adapter])]
        return recall_or_check(place, inputs, partial(check, arguments, place, True))
    import tempfile

    with tempfile.TemporaryDirectory(prefix="yours-") as scratch:
        return run(arguments, Path(scratch).resolve())


def existing(text: str) -> Path:
    """Some shells leave the ~ of SUBMISSION=~/x as it is."""
    return Path(text if os.path.exists(text) else os.path.expanduser(text))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tests/yours", description="A student's commands.")
    add = parser.add_argument
    add("--folder", type=existing, required=True, help="the submission")
    add("--adapter", type=existing, help="another course's four functions of subject.h")
    add("--memtest", type=Path, help="one with the engine yours")
    add("--flags", default="", help="those that memtest was compiled with")
    add("--in-starter", action="store_true", help="called by a starter's makefile")
    add("--check", action="store_true", help="only make the checks")
    add("--handin", action="store_true", help="only pack the folder")
    add("--debug", action="store_true", help="then open gdb at the failure")
    add("command", nargs="*", help="that memtest, or a script that runs it")
    arguments = parser.parse_args()
    if not (arguments.check or arguments.handin or (arguments.memtest and arguments.command)):
        parser.error("give --check, --handin, or --memtest and a command")
    return arguments


def fail(text: str, status: int) -> int:
    print(f"memtest: {printable(text)}", file=sys.stderr)
    return status


def main() -> int:
    arguments = parse_arguments()
    if not arguments.folder.exists():
        return fail(f"SUBMISSION: no such folder: {one_line(arguments.folder)}", USAGE)
    if arguments.adapter and not arguments.adapter.is_file():
        return fail(f"ADAPTER: no such file: {one_line(arguments.adapter)}", USAGE)
    if arguments.adapter and b"subject_alloc" not in as_utf8(arguments.adapter.read_bytes()):
        return fail(f"ADAPTER: {one_line(arguments.adapter)} defines no subject_alloc", USAGE)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return start(arguments)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except GraderError as error:
        return fail(str(error), FAILED)
    except (SubmissionError, ProbeError, OSError) as error:
        return fail(f"{one_line(arguments.folder)}: {error}", FAILED)
