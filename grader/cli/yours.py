"""Building a student's allocator for memtest, watching over the run, and explaining a failure."""

from __future__ import annotations

import argparse
import hashlib
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path, PurePosixPath

from grader.base.child import Child
from grader.base.errors import GraderError, SubmissionError
from grader.base.limits import CALL_SECONDS
from grader.base.paths import GRADER, cache_folder
from grader.base.protocol import Fault, Sign
from grader.base.text import one_line, printable, wrapped
from grader.base.watchdog import Watchdog
from grader.compile.library import Builder, Form
from grader.diagnose.debugger import debug, find_debugger
from grader.diagnose.evidence import Evidence
from grader.diagnose.explanation import explain, hazards_in
from grader.diagnose.places import describe
from grader.diagnose.scripts import Script, checkup, move_count, read_script
from grader.intake.archives import entries_at
from grader.intake.copies import ALLOCATORS, find_copies, no_allocator, without_ours
from grader.intake.files import Files, read_files
from grader.intake.submission import lay_out
from grader.score.grading import Course, Grader, best_of
from grader.score.points import read_points

FAILED, USAGE = 1, 2


def say(text: str) -> None:
    print(f"memtest: {printable(text)}", file=sys.stderr, flush=True)


def show(lines: list[str]) -> None:
    for line in lines:
        print("\n".join(wrapped(line, 2)), file=sys.stderr)


def choose_copy(grader: Grader, files: Files) -> PurePosixPath:
    """The one that `make grade` would count."""
    paths = find_copies(files, ALLOCATORS)
    if not paths:
        raise no_allocator(files)
    if wanted := os.environ.get("COPY"):
        if PurePosixPath(wanted) not in paths:
            raise SubmissionError(f"COPY must be one of {', '.join(map(str, paths))}")
        return PurePosixPath(wanted)
    if len(paths) == 1:
        return paths[0]
    try:
        items = read_points(GRADER / "points.txt", grader.rubric.own)
    except GraderError as error:
        say(f"this is the first of {len(paths)} copies, which cannot be compared: {error}")
        return paths[0]
    copies = grader.test_copies(files, paths, items, grader.scratch / "copies")
    say(f"there are {len(paths)} copies, and the best one counts. To run another, add its COPY=")
    show([f"COPY={shlex.quote(str(copy.path))} scores {copy.points:g}" for copy in copies])
    return best_of(copies).path


def watch_over(command: list[str], watchdog: Watchdog, script: Path) -> int:
    """The terminal sends its signals to the command too, which ends in its own way."""
    environment = {**os.environ, **watchdog.environment, "MEMTEST_SCRIPT": str(script)}
    process = subprocess.Popen(command, env=environment)
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before = [signal.signal(stop, lambda number, _: os.kill(process.pid, number)) for stop in stops]
    Child(process).watch(watchdog)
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
        if Sign.CREATED not in signs:
            first = "make its creation succeed: it returned NULL"
        elif Sign.TOOK_ARENA not in signs:
            first = (
                "write the function that creates it (TODO 1): take the arena with malloc or new, "
                "and put it on a free list. Then write alloc (TODO 2)"
            )
        else:
            first = "write alloc (TODO 2): take a block from a free list, and split it down to size"
        say(f"yours refused every request. First {first}.")
        return False
    if Sign.KEPT_ARENA in signs:
        say("warning: yours still held an arena after it was destroyed; give it back there")
    return True


class Inquiry:
    """One run of memtest on a submission, and what follows from it."""

    def __init__(self, arguments: argparse.Namespace, scratch: Path) -> None:
        self.arguments, self.scratch, self.script = arguments, scratch, scratch / "script"
        grader = Grader(scratch, Course())
        self.builder = Builder(grader.toolchain, shlex.split(arguments.flags))
        self.probe = grader.probe
        files, _ = without_ours(read_files(entries_at(arguments.folder)), ALLOCATORS)
        copy = choose_copy(grader, files)
        self.submission = lay_out(files, copy, ALLOCATORS, scratch / "copy")
        self.library = self.builder.build(self.submission, scratch / "build")
        say(f"yours is {one_line(copy)}, built with '{shlex.join(self.builder.flags)}'")
        for warning in self.library.notes + self.library.warnings:
            print(one_line(warning), file=sys.stderr)
        self.evidence: Evidence | None = None  # of the failure that was shown

    def show_shortest(self, evidence: Evidence) -> None:
        self.evidence = evidence
        show(explain(self.probe, evidence).lines)
        script, folder = evidence.script, self.arguments.folder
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

    def explain_failure(self, seen: Evidence) -> None:
        show(seen.last_printed())
        what = "" if seen.watch.fault == Fault.NONE else f": {seen.fault_text()}"
        say(f"yours failed {seen.plan}{what}.{seen.got}")
        hooked = self.builder.build_hooked(self.submission, self.scratch / "hooked")
        for library in (hooked, self.library) if self.script.exists() else ():
            evidence = self.probe.run(library, self.script, has_hung=seen.has_hung)
            if evidence and evidence.has_failed:
                self.show_shortest(evidence)
                if library is not hooked and "-O0" not in self.builder.flags:
                    say(
                        "it fails only when optimised, and passes with -O0. Look for a missing"
                        " return, a variable that is read before it is set, or a write past the end"
                        " of an array."
                    )
                return
            if evidence and evidence.watch.ran_out:
                break
        show(describe(seen.places))
        if self.script.exists() and evidence and evidence.watch.ran_out:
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
        script = checkup(sizes.block_size, sizes.memory_size)
        trials: list[tuple[Script | Path, str]] = []
        if Sign.SUSPECT in signs:
            trials.append((self.script, "refused a request that it had room for"))
        trials.append((script, "fails a short check of splitting and merging"))
        for trial, finding in trials:
            evidence = self.probe.run(hooked, trial)
            if evidence and evidence.has_failed and not evidence.has_hung:
                say(f"warning: yours {finding}.")
                self.show_shortest(evidence)
                return
        for warning in hazards_in(evidence).values() if evidence else []:
            print(one_line(warning), file=sys.stderr)

    def run(self) -> int:
        watchdog = Watchdog(self.library.path, self.scratch, CALL_SECONDS)
        status = watch_over(self.arguments.command, watchdog, self.script)
        seen = Evidence(self.library, watchdog)
        watch = seen.watch
        if watch.signs & Sign.FAILED:
            self.explain_failure(seen)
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
        return debug(self.probe.program, library, self.submission.edition, script, step)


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
        say(f"SUBMISSION: no such folder: {one_line(arguments.folder)}")
        return USAGE
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with tempfile.TemporaryDirectory(prefix="yours-") as scratch:
            return run(arguments, Path(scratch).resolve())
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except GraderError as error:
        say(str(error))
        return FAILED
    except (SubmissionError, OSError) as error:
        say(f"{one_line(arguments.folder)}: {error}")
        return FAILED
