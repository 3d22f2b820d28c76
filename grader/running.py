"""Building a student's allocator for memtest, watching over the run, and explaining a failure."""

from __future__ import annotations

import argparse
import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from enum import IntFlag
from pathlib import Path

from grader.build import Builder, GraderError, Library
from grader.files import SubmissionError, entries_at, read_files
from grader.limits import TOOL_SECONDS, run_limited
from grader.places import describe, places_of
from grader.reports import one_line, printable
from grader.submission import ALLOCATORS, Submission, find_copies, lay_out, no_allocator
from grader.watchdog import CALL_SECONDS, POLL_SECONDS, Fault, Watchdog

FAILED, USAGE = 1, 2
HANDOUT = re.compile("handout|start|given|provided|skeleton|template", re.IGNORECASE)


class Sign(IntFlag):
    """As in yours/account.h."""

    CREATED = 1
    TOOK_ARENA = 2
    ASKED = 4
    SERVED = 8
    KEPT_ARENA = 16


@dataclass(frozen=True)
class Failure:
    where: str
    what: str  # empty if memtest has said that itself
    places: list[str]
    options: list[str]  # which repeat the job


def say(text: str) -> None:
    print(f"memtest: {printable(text)}", file=sys.stderr, flush=True)


def build(folder: Path, scratch: Path, flags: list[str]) -> tuple[Submission, Library]:
    """Of several copies it takes the first that builds, and a handout last."""
    files = read_files(entries_at(folder))
    copies = find_copies(files, ALLOCATORS)
    builder = Builder(scratch, flags, None, 1)
    errors: list[SubmissionError] = []
    for index, copy in enumerate(sorted(copies, key=lambda path: bool(HANDOUT.search(str(path))))):
        if errors and HANDOUT.search(str(copy)):
            break
        try:
            submission = lay_out(files, copy, ALLOCATORS, scratch / f"copy{index}")
            library = builder.build(submission, scratch / f"build{index}")
        except SubmissionError as error:
            errors.append(error)
            continue
        others = f", one of {len(copies)} copies" if len(copies) > 1 else ""
        say(f"yours is {one_line(str(copy))}{others}, built like buddy with '{shlex.join(flags)}'")
        for warning in library.warnings:
            print(one_line(warning), file=sys.stderr)
        return submission, library
    raise errors[0] if errors else no_allocator(files)


def watch_over(command: list[str], watchdog: Watchdog) -> int:
    """The terminal sends its signals to the command too, which ends in its own way."""
    process = subprocess.Popen(command, env={**os.environ, **watchdog.environment})
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before = [signal.signal(stop, lambda number, _: process.send_signal(number)) for stop in stops]
    while process.poll() is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(POLL_SECONDS)
        watchdog.poll()
    for stop, handler in zip(stops, before):
        signal.signal(stop, handler)
    return process.returncode


def failure_of(library: Library, watchdog: Watchdog) -> Failure | None:
    watch = watchdog.read()
    if watch.note.count("\n") < 3:
        return None
    where, remark, words, trace = watch.note.split("\n", 3)
    what = "" if watch.fault == Fault.NONE else f"{watchdog.what_happened()}. {remark}".strip()
    options = ["-e", "yours", *words.split(), *(["-t", trace] if trace else [])]
    return Failure(where, what, describe(places_of(library, watch.frames)), options)


def retry_unoptimised(
    memtest: Path, submission: Submission, scratch: Path, failure: Failure
) -> tuple[bool, Failure | None]:
    """Whether the job then passes, and how it fails if not."""
    scratch.mkdir()
    try:
        library = Builder(scratch, ["-O0"], None, 1).build(submission, scratch / "build")
    except SubmissionError:
        return False, None
    watchdog = Watchdog(library.path, scratch / "watch", CALL_SECONDS, math.inf)
    command = [str(memtest.resolve()), *failure.options]
    status = run_limited(command, Path.cwd(), TOOL_SECONDS, watchdog).status
    return status == 0, failure_of(library, watchdog)


def explain(
    arguments: argparse.Namespace, submission: Submission, scratch: Path, failure: Failure
) -> None:
    passes, again = False, None
    levels = [flag for flag in shlex.split(arguments.flags) if flag.startswith("-O")]
    if levels and levels[-1] != "-O0":
        passes, again = retry_unoptimised(arguments.memtest, submission, scratch / "O0", failure)
    if again is not None and again.where == failure.where and again.what and failure.what:
        failure = again  # whose lines are exact
    if failure.what:
        lines = [f"yours failed {failure.where}: {failure.what}", *failure.places]
        say("\n  ".join(lines))
    if passes:
        say(
            "it fails only when optimised, and passes with -O0. Look for a missing return, a "
            "variable that is read before it is set, or a write past the end of an array."
        )
    folder = [] if arguments.in_starter else [f"SUBMISSION={shlex.quote(str(arguments.folder))}"]
    options = shlex.quote(shlex.join([*failure.options, "--steps"]))
    command = " ".join(["make", "run", *folder, f"ARGS={options}"])
    say(f"to see the steps up to there, run:\n  {command}")


def advise(signs: Sign) -> None:
    if Sign.ASKED in signs and Sign.SERVED not in signs:
        first = (
            "make its creation succeed: it returned NULL"
            if Sign.CREATED not in signs
            else "write the function that creates it (TODO 1): take the arena with malloc or new, "
            "and put it on a free list. Then write alloc (TODO 2)"
            if Sign.TOOK_ARENA not in signs
            else "write alloc (TODO 2): take a block from a free list, and split it down to size"
        )
        say(f"yours refused every request. First {first}.")
    elif Sign.KEPT_ARENA in signs:
        say("warning: yours still held an arena after it was destroyed; give it back there")


def run(arguments: argparse.Namespace, scratch: Path) -> int:
    submission, library = build(arguments.folder, scratch, shlex.split(arguments.flags))
    watchdog = Watchdog(library.path, scratch / "watch", CALL_SECONDS, math.inf)
    status = watch_over(arguments.command, watchdog)
    failure = failure_of(library, watchdog)
    if failure is not None:
        explain(arguments, submission, scratch, failure)
        return FAILED
    if watchdog.read().fault != Fault.NONE or -status in (signal.SIGSEGV, signal.SIGBUS):
        say("it crashed outside your calls; yours may have written to memory that is not its own")
        return FAILED
    if status >= 0:
        advise(Sign(watchdog.read().signs))
    return status if status >= 0 else 128 - status


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/yours", description=__doc__)
    parser.add_argument("--folder", type=Path, required=True, help="the submission")
    parser.add_argument("--memtest", type=Path, required=True, help="one with the engine yours")
    parser.add_argument("--flags", default="", help="those that memtest was compiled with")
    parser.add_argument("--in-starter", action="store_true", help="called by a starter's makefile")
    parser.add_argument("command", nargs="+", help="that memtest, or a script that runs it")
    arguments = parser.parse_args()
    if not arguments.folder.exists():
        arguments.folder = Path(os.path.expanduser(arguments.folder))
    if not arguments.folder.exists():
        say(f"SUBMISSION: no such folder: {one_line(str(arguments.folder))}")
        return USAGE
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory(prefix="yours-") as scratch:
            return run(arguments, Path(scratch).resolve())
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except (SubmissionError, GraderError, OSError) as error:
        say(f"{one_line(str(arguments.folder))}: {error}")
        return FAILED
