"""The checks that each of a student's commands begins with. They need one build, with hooks."""

from __future__ import annotations

import argparse
import os
import shlex
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path, PurePosixPath

from grader.base.errors import GraderError, SubmissionError
from grader.base.paths import GRADER
from grader.cli.verdict import FAILED, PASSED, Failure, command_line, give_verdict, report_failure
from grader.cli.verdict import say, show
from grader.compile.cache import KeptObjects
from grader.compile.library import Builder
from grader.diagnose.probe import Probe
from grader.diagnose.scripts import DEFAULTS, ODD_SIZES, Script, checkup
from grader.intake.archives import entries_at
from grader.intake.copies import find_copies, no_allocator, without_ours
from grader.intake.files import Files, read_files
from grader.intake.submission import lay_out
from grader.score.causes import Inquest, find_hazards
from grader.score.grading import Course, Grader, best_of
from grader.score.points import read_points
from grader.score.results import State

CHECK_CALL_SECONDS = 0.5  # the checks' calls take microseconds, and a hang is met many times
SHOWN_ITEMS = 3


def choose_copy(grader: Grader, files: Files) -> PurePosixPath:
    """Of several copies of the allocator in a folder, picks the one that `make grade` counts."""
    paths = find_copies(files, grader.anchors)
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


class Checks(ExitStack):
    """Use it in a `with`. The build begins at once, beside whatever the caller builds."""

    def __init__(
        self, arguments: argparse.Namespace, scratch: Path, objects: KeptObjects | None = None
    ) -> None:
        super().__init__()
        self.grader = grader = Grader(
            scratch, Course(CHECK_CALL_SECONDS, adapter=arguments.adapter)
        )
        files, _ = without_ours(read_files(entries_at(arguments.folder)), grader.anchors)
        self.copy = choose_copy(grader, files)
        self.submission = lay_out(files, self.copy, grader.anchors, scratch / "copy")
        builder = Builder(grader.toolchain, [], arguments.adapter, objects)
        self.library = grader.pool.submit(builder.build_hooked, self.submission, scratch)

    @cached_property
    def probe(self) -> Probe:
        return self.enter_context(Probe(self.grader.toolchain, self.library.result()))

    def warnings(self, *all_sizes: tuple[int, int]) -> list[str]:
        """The compiler's warnings, and the memory errors seen in test runs with these sizes."""
        library = self.probe.library
        return library.notes + library.warnings + find_hazards(self.probe, [], *all_sizes)

    def check_script(self, script: Script, heading: str) -> Failure | None:
        explanation = Inquest(self.probe).explain_script(script)
        return Failure(heading, explanation) if explanation else None

    def check_sizes(self, block_size: int, memory_size: int) -> Failure | None:
        script = checkup(*self.probe.sizes_like(block_size, memory_size))
        return self.check_script(
            script, f"yours fails a check of splitting and merging with {script.options}."
        )

    def check_items(self) -> Failure | None:
        """Runs the rubric's items, and explains the costliest cause of any failures."""
        try:
            rubric = self.grader.rubric
        except GraderError as error:
            say(f"the checks are fewer than the grader's, since {error}")
            return self.check_sizes(*DEFAULTS) or self.check_sizes(*ODD_SIZES)
        items = read_points(GRADER / "points.txt", rubric.own)
        results = rubric.run_items(self.probe.library, items, self.grader.pool)
        failed = [result for result in results if result.state is State.FAILED]
        if not failed:
            return None
        names = [result.item.name for result in failed]
        listed = ", ".join(names if len(names) <= SHOWN_ITEMS else [*names[:SHOWN_ITEMS], "..."])
        count = sum(not result.is_skipped for result in results)
        heading = f"yours fails {len(failed)} of {count} checks: {listed}"
        try:
            for cause in Inquest(self.probe).find_causes(failed):
                return Failure(heading, cause.explanation)
        except Exception as error:  # the student must get a verdict even if the search fails
            say(f"the search for a cause failed: {error}")
        return Failure(heading, None, [f"{failed[0].item.title}.", *failed[0].reason.splitlines()])

    def report(self, arguments: argparse.Namespace) -> int:
        """All of `make check`."""
        failure = self.check_items() or self.check_sizes(*DEFAULTS)
        if failure:
            report_failure(arguments, failure, self.warnings())
            return FAILED
        run, grade = (command_line(arguments, target) for target in ("run", "grade"))
        advice = f"'{run}' times it, and '{grade}' tries your main too."
        give_verdict("PASSED", self.warnings(DEFAULTS, ODD_SIZES), advice)
        return PASSED
