"""Building a student's allocator for memtest, watching over the run, and explaining a failure."""

from __future__ import annotations

import argparse
import hashlib
import math
import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from enum import IntFlag
from pathlib import Path

from grader.compile.library import Builder, Form, GraderError, Library
from grader.compile.cache import cache_folder
from grader.diagnose.debugger import debug, find_debugger
from grader.diagnose.explanation import Diagnosis, diagnose, warnings_of
from grader.intake.files import SubmissionError, entries_at, read_files
from grader.intake.copies import without_ours
from grader.diagnose.places import describe, places_of
from grader.diagnose.probe import Evidence, Prober, Verdict
from grader.report.feedback import one_line, printable, wrapped
from grader.diagnose.scripts import Script, checkup, move_count, read_script
from grader.intake.submission import ALLOCATORS, Submission, find_copies, lay_out, no_allocator
from grader.base.watchdog import CALL_SECONDS, POLL_SECONDS, Fault, Watchdog

FAILED, USAGE = 1, 2
HANDOUT = re.compile("handout|start|given|provided|skeleton|template", re.IGNORECASE)


class Sign(IntFlag):
    """As in yours/account.h."""

    CREATED = 1
    TOOK_ARENA = 2
    ASKED = 4
    SERVED = 8
    KEPT_ARENA = 16
    SUSPECT = 32


def say(text: str) -> None:
    print(f"memtest: {printable(text)}", file=sys.stderr, flush=True)


def build(folder: Path, builder: Builder) -> tuple[Submission, Library]:
    """Of several copies it takes the first that builds, and a handout last."""
    files = read_files(entries_at(folder))
    files, _ = without_ours(files, ALLOCATORS)
    copies = find_copies(files, ALLOCATORS)
    scratch, flags = builder.scratch, shlex.join(builder.flags)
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
        say(f"yours is {one_line(str(copy))}{others}, built with '{flags}'")
        for warning in library.warnings:
            print(one_line(warning), file=sys.stderr)
        return submission, library
    raise errors[0] if errors else no_allocator(files)


def watch_over(command: list[str], watchdog: Watchdog, script: Path) -> int:
    """The terminal sends its signals to the command too, which ends in its own way."""
    environment = {**os.environ, **watchdog.environment, "MEMTEST_SCRIPT": str(script)}
    process = subprocess.Popen(command, env=environment)
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before = [signal.signal(stop, lambda number, _: process.send_signal(number)) for stop in stops]
    while process.poll() is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(POLL_SECONDS)
        watchdog.poll()
    for stop, handler in zip(stops, before):
        signal.signal(stop, handler)
    return process.returncode


def save_trace(folder: Path, script: Script) -> Path:
    """Away from the student's sources, so that it is never handed in."""
    digest = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:8]
    try:
        path = cache_folder() / f"failure-{digest}.rep"
        path.write_text(script.as_trace())
    except OSError:
        path = Path(tempfile.mkdtemp(prefix="memtest-"), "failure.rep")
        path.write_text(script.as_trace())
    return path


def advise(signs: Sign) -> bool:
    """Returns whether the allocator serves anything at all."""
    if Sign.ASKED in signs and Sign.SERVED not in signs:
        first = (
            "make its creation succeed: it returned NULL"
            if Sign.CREATED not in signs
            else (
                "write the function that creates it (TODO 1): take the arena with malloc or new, "
                "and put it on a free list. Then write alloc (TODO 2)"
                if Sign.TOOK_ARENA not in signs
                else (
                    "write alloc (TODO 2): take a block from a free list, and split it down to size"
                )
            )
        )
        say(f"yours refused every request. First {first}.")
        return False
    if Sign.KEPT_ARENA in signs:
        say("warning: yours still held an arena after it was destroyed; give it back there")
    return True


class Inquiry:
    """One run of memtest on a submission, and what follows from it."""

    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.arguments, self.scratch, self.script = arguments, scratch, scratch / "script"
        self.builder = Builder(scratch, shlex.split(arguments.flags), None, 1)
        self.submission, self.library = build(arguments.folder, self.builder)
        self.prober = Prober(self.builder)
        self.watchdog = Watchdog(self.library.path, scratch / "watch", CALL_SECONDS, math.inf)
        self.evidence: Evidence | None = None  # of the failure that was shown

    def show(self, diagnosis: Diagnosis) -> None:
        self.evidence = diagnosis.evidence
        for line in diagnosis.lines:
            print("\n".join(wrapped(line, 2)), file=sys.stderr)
        script, folder = self.evidence.script, self.arguments.folder
        if self.arguments.debug:
            return
        if not script.moves:  # a trace cannot be empty
            script = Script(script.block_size, script.memory_size)
            script.request(1)
        trace = shlex.quote(str(save_trace(folder, script)))
        words = [] if self.arguments.in_starter else [f"SUBMISSION={shlex.quote(str(folder))}"]
        words.append("ARGS=" + shlex.quote(f"-e yours {script.options} -t {trace} --steps"))
        say(
            "to replay that run, or to debug it with 'make debug' in place of 'make run':\n  make"
            f" run {' '.join(words)}"
        )

    def explain_failure(self) -> None:
        watch = self.watchdog.read()
        where, _, remark = watch.note.partition("\n")
        what = "" if watch.fault == Fault.NONE else f": {self.watchdog.what_happened()}"
        say(f"yours failed {where}{what}.{remark}")
        hooked = self.builder.build_hooked(self.submission, self.scratch / "hooked")
        for library in (hooked, self.library) if self.script.exists() else ():
            evidence = self.prober.shrink(library, self.script, bool(self.watchdog.verdict))
            if evidence and evidence.verdict is not Verdict.SOUND:
                self.show(diagnose(self.prober, library, evidence))
                if library is not hooked and "-O0" not in self.builder.flags:
                    say(
                        "it fails only when optimised, and passes with -O0. Look for a missing"
                        " return, a variable that is read before it is set, or a write past the end"
                        " of an array."
                    )
                return
            if evidence and evidence.ran_out:
                break
        for line in describe(places_of(self.library, watch.frames)):
            print(f"  {one_line(line)}", file=sys.stderr)
        if self.script.exists() and evidence and evidence.ran_out:
            say(
                f"there was no time to replay its {move_count(self.script)} requests; try a"
                " shorter run"
            )
        else:
            say(
                "the failure did not repeat when the same requests were made in a fresh process. "
                "Look for a variable or a header field that is read before it is set."
            )

    def look_closer(self, signs: Sign) -> None:
        """A run that passed may still have refused wrongly, or have hidden a mistake."""
        hooked = self.builder.build_hooked(self.submission, self.scratch / "hooked")
        sizes = read_script(self.script, 0)
        scripts: list[tuple[Script | Path, str]] = [
            (
                checkup(sizes.block_size, sizes.memory_size),
                "fails a short check of splitting and merging",
            )
        ]
        scripts[:0] = [(self.script, "refused a request that it had room for")] * (
            Sign.SUSPECT in signs
        )
        for script, finding in scripts:
            evidence = self.prober.shrink(hooked, script)
            if evidence and evidence.verdict not in (Verdict.SOUND, Verdict.HANG):
                say(f"warning: yours {finding}.")
                self.show(diagnose(self.prober, hooked, evidence))
                return
        for warning in warnings_of(evidence) if evidence else []:
            print(one_line(warning), file=sys.stderr)

    def run(self) -> int:
        status = watch_over(self.arguments.command, self.watchdog, self.script)
        watch = self.watchdog.read()
        if watch.note:
            self.explain_failure()
            return FAILED
        if watch.fault != Fault.NONE or -status in (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT):
            say(
                "it crashed outside your calls; yours may have written to memory that is not"
                " its own"
            )
            status = FAILED
        if status in (0, FAILED) and advise(Sign(watch.signs)) and self.script.exists():
            self.look_closer(Sign(watch.signs))
        return status if status >= 0 else 128 - status

    def debug(self, status: int) -> int:
        if self.evidence is None and (status not in (0, FAILED) or not self.script.exists()):
            return status
        script = self.evidence.script if self.evidence else read_script(self.script)
        step = self.evidence.step if self.evidence else 1
        say(
            f"gdb stops at {'the step that fails' if self.evidence else 'the first request'}. Try"
            " 'next', 'step', 'print NAME' and 'bt'; 'run' starts over, and 'quit' ends."
        )
        library = self.builder.build(self.submission, self.scratch / "debug", Form.UNOPTIMISED)
        return debug(self.prober.program, library, self.submission.edition, script, step)


def run(arguments: argparse.Namespace, scratch: Path) -> int:
    if arguments.debug:
        find_debugger()
    inquiry = Inquiry(arguments, scratch)
    status = inquiry.run()
    return inquiry.debug(status) if arguments.debug else status


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/yours", description=__doc__)
    parser.add_argument("--folder", type=Path, required=True, help="the submission")
    parser.add_argument("--memtest", type=Path, required=True, help="one with the engine yours")
    parser.add_argument("--flags", default="", help="those that memtest was compiled with")
    parser.add_argument("--in-starter", action="store_true", help="called by a starter's makefile")
    parser.add_argument("--debug", action="store_true", help="then open gdb at the failure")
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
