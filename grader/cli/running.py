"""make run, graphs and debug: the checks, and then memtest on the student's allocator."""

from __future__ import annotations

import argparse
import shlex
import signal
from pathlib import Path

from grader.base.protocol import Fault, Sign
from grader.base.text import one_line
from grader.cli.checking import Checks
from grader.cli.memtest import run_memtest
from grader.cli.verdict import FAILED, PASSED, Failure, give_verdict, report_failure, say
from grader.cli.verdict import show_failure
from grader.compile.library import Builder, Form
from grader.diagnose.debugger import debug
from grader.diagnose.evidence import Evidence
from grader.diagnose.places import describe
from grader.diagnose.probe import Probe, Run, probe_program
from grader.diagnose.scripts import DEFAULTS, ODD_SIZES, Script, checkup, read_script
from grader.score.causes import Inquest

CRASHES = signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT


class Running:
    """Builds the submission a second time, with memtest's own flags, so that timings are fair."""

    def __init__(self, arguments: argparse.Namespace, checks: Checks, scratch: Path) -> None:
        self.arguments, self.checks = arguments, checks
        self.scratch, self.script = scratch, scratch / "script"
        self.is_drawing = arguments.command[0] != str(arguments.memtest)
        self.toolchain = checks.grader.toolchain
        self.builder = Builder(self.toolchain, shlex.split(arguments.flags), arguments.adapter)
        library = self.builder.build(checks.submission, scratch / "timed")
        self.timed = checks.enter_context(Probe(self.toolchain, library))
        say(f"yours is {one_line(checks.copy)}, built with '{shlex.join(self.builder.flags)}'")

    def failure_in_memtest(self, seen: Evidence) -> Failure:
        what = "" if seen.watch.fault == Fault.NONE else f": {seen.fault_text()}"
        failure = Failure(f"yours failed {seen.plan}{what}.{seen.got}")
        for probe in (self.checks.probe, self.timed) if self.script.exists() else ():
            failure.explanation = Inquest(probe).explain_script(read_script(self.script))
            if failure.explanation:
                if probe is self.timed and "-O0" not in self.builder.flags:
                    failure.lines.append("It fails only when optimised, and passes with -O0.")
                return failure
        failure.lines = describe(seen.places) + seen.last_printed()
        failure.lines.append("It did not repeat when the same calls were made in a fresh process.")
        return failure

    def time(self) -> tuple[int, Failure | None]:
        """Runs memtest. Returns its status, and any failure that the checks had not found."""
        status, seen = run_memtest(self.arguments.command, self.is_drawing, self.timed, self.script)
        if seen.watch.signs & Sign.FAILED:
            return FAILED, self.failure_in_memtest(seen)
        if seen.watch.fault != Fault.NONE or -status in CRASHES:
            return FAILED, Failure("memtest crashed outside your calls, after it had run them.")
        if status in (0, FAILED) and seen.watch.signs & Sign.SUSPECT:
            heading = "yours gave an answer in that run that no buddy system may give."
            return status, self.checks.check_script(read_script(self.script), heading)
        return status if status >= 0 else 128 - status, None

    def advice(self) -> str:
        if not self.is_drawing:
            return "'make grade' tries your main too, and 'make graphs' draws."
        if self.arguments.in_starter and (self.arguments.folder / "analysis.md").exists():
            return "write about the graphs in analysis.md, and run 'make report'."
        return "write your report about the graphs."

    def run(self) -> int:
        """If the checks fail, memtest runs only if the student asked for graphs or gave options."""
        failure, status = self.checks.check_items(), PASSED
        if failure is None or len(self.arguments.command) > 1:
            status, in_memtest = self.time()
            failure = in_memtest or failure
        if status not in (PASSED, FAILED):
            return status
        script = read_script(self.script) if self.script.exists() else Script(*DEFAULTS)
        sizes = script.block_size, script.memory_size
        failure = failure or self.checks.check_sizes(*sizes)
        if self.arguments.debug:
            return self.debug(failure, script)
        warnings = self.checks.warnings(*([] if failure else [sizes, ODD_SIZES]))
        warnings = list(dict.fromkeys(warnings + self.timed.library.warnings))
        if failure:
            report_failure(self.arguments, failure, warnings)
            return FAILED
        if status == PASSED:
            give_verdict("PASSED", warnings, self.advice())
        return status

    def debug(self, failure: Failure | None, script: Script) -> int:
        if failure:
            show_failure(failure)
        if failure and failure.explanation:
            found = failure.explanation
            run, step, call = found.run, found.step, found.call
        else:
            script = script or checkup(*self.timed.sizes_like(*DEFAULTS))
            run, step, call = Run(script), 1, "the first call"
        say(
            f"gdb stops at {call}."
            " Try 'next', 'step', 'print NAME' and 'bt'; 'run' starts over, and 'quit' ends."
        )
        submission = self.checks.submission
        library = self.builder.build(submission, self.scratch / "debug", Form.UNOPTIMISED)
        return debug(probe_program(self.toolchain), library, submission.edition, run, step)
