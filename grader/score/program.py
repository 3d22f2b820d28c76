"""Building a student's own program with their own makefile, and running it. Each finding is yes,
no, or None if it cannot be told."""

from __future__ import annotations

import os
import re
import shutil
import struct
import tempfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from grader.base.child import Outcome, Setting, run_limited
from grader.base.errors import GraderError
from grader.base.limits import TOOL_SECONDS
from grader.base.paths import GLUE
from grader.compile.makefiles import missing_tool
from grader.compile.toolchain import Toolchain
from grader.intake.files import Files, code_of
from grader.intake.names import MAKEFILES, plain_name, uploaded_name
from grader.intake.submission import Edition, Submission, nearest

CHECKS = {
    "program_builds": "make builds the program",
    "reads_options": "-b and -s reach the allocator",
    "right_defaults": "The defaults are 128 and 512K",
    "runs_ackerman": "The program runs Ackerman",
    "same_ackerman": "The Ackerman module is unchanged",
}
DEFAULTS = 128, 512 << 10
BLOCK, MEMORY = 256, 2 << 20
LARGE_ARENA = ["-b", "128", "-s", str(128 << 20)]  # for the course's requests of up to 512K
QUESTIONS, ANSWERS = b"3\n2\n2\n7\n" + b"0\n" * 4, (29, 17)
RUN_SECONDS = 5
ASAN_STATUS = 86
ASAN_OPTIONS = (
    f"verify_asan_link_order=0:detect_leaks=0:hard_rss_limit_mb=2048:exitcode={ASAN_STATUS}"
)
ERROR_LINES = 4
PRODUCTS = {".o", ".a", ".so", ".gch", ".out", ".exe", ".d", ""}
CREATORS = re.compile(
    r"(?m)^([0-9a-f]+) [TtWw]"
    r" (BuddyAllocator::BuddyAllocator\(.+,.+\)|(?:buddy_create|init_allocator)(?:\(.*\))?)$"
)


@dataclass(frozen=True)
class Finding:
    holds: bool | None
    reason: str = ""


UNKNOWN = Finding(None)


def lay_out_folder(files: Files, root: Path) -> None:
    """Under the names that the student gave them. What make would build is left out, and any other
    file that was not read is empty."""
    for path in files.folders:
        (root / path).mkdir(parents=True, exist_ok=True)
    for path in [*files.others, *files.texts]:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        if path in files.texts or path.suffix.lower() not in PRODUCTS:
            own = path.with_name(uploaded_name(path))
            place = root / (path if own in files.texts else own)
            place.write_bytes(files.texts.get(path, b""))
            place.chmod(0o755 if path.suffix == ".sh" else 0o644)


def is_program(path: Path) -> bool:
    if not path.is_file() or not os.access(path, os.X_OK) or ".so" in path.suffixes:
        return False
    with path.open("rb") as stream:
        return stream.read(4) == b"\x7fELF"


def make(
    toolchain: Toolchain, root: Path, makefile: PurePosixPath | None
) -> tuple[Finding, Path | None]:
    if makefile is None:
        return Finding(False, "There is no makefile."), None
    if shutil.which("make") is None:
        return UNKNOWN, None
    name = uploaded_name(makefile) if not (root / makefile).exists() else makefile.name
    setting = Setting(input=QUESTIONS, wall_seconds=4 * toolchain.seconds)
    outcome = run_limited(
        ["make", "-f", f"./{name}"], root / makefile.parent, toolchain.seconds, setting=setting
    )
    programs = sorted(filter(is_program, root.rglob("*")), key=lambda path: path.name != "memtest")
    if programs and (outcome.status == 0 or programs[0].name == "memtest"):  # it may run it too
        return Finding(True), programs[0]
    if outcome.is_past_deadline:
        return UNKNOWN, None
    if tool := missing_tool(root / makefile.parent / name):
        return Finding(None, f"Its makefile needs {tool}, which this machine lacks."), None
    lines = outcome.output.replace(f"{root}/", "").splitlines()
    errors = [line for line in lines if re.search(r"error|\*\*\*|undefined ref|multiple def", line)]
    ending = (
        "does not end" if outcome.is_stopped else "fails" if outcome.status else "makes no program"
    )
    return Finding(False, "\n".join([f"make {ending}.", *errors[:ERROR_LINES]])), None


class Program:
    def __init__(self, toolchain: Toolchain, path: Path, edition: Edition) -> None:
        self.toolchain, self.path, self.edition = toolchain, path, edition
        self.symbols = run_limited(
            ["nm", "-C", str(path)], path.parent, TOOL_SECONDS, setting=Setting(keeps_all=True)
        ).output
        self.has_sanitizer = b"__asan_init" in path.read_bytes()

    def run(self, options: list[str], variables: dict[str, str]) -> Outcome:
        """A sanitizer reserves terabytes of addresses, and must let the spy be loaded first."""
        variables = {**variables, "ASAN_OPTIONS": ASAN_OPTIONS}
        seconds = RUN_SECONDS * self.toolchain.seconds / TOOL_SECONDS
        setting = Setting(QUESTIONS, variables, 4 * seconds, not self.has_sanitizer, keeps_all=True)
        return run_limited(
            [f"./{self.path.name}", *options], self.path.parent, seconds, setting=setting
        )

    def sizes_for(self, spy: Path, options: list[str]) -> tuple[int, ...] | None:
        """Those that reach the allocator; none if it is never created; None if the spy is blind."""
        report = self.path.with_name(".sizes")
        report.unlink(missing_ok=True)
        addresses = " ".join(found[0] for found in CREATORS.findall(self.symbols))
        preload = os.path.relpath(spy, self.path.parent)  # which can hold no space
        self.run(
            options,
            {
                "LD_PRELOAD": f"./{preload}",
                "MEMTEST_SPY": addresses,
                "MEMTEST_SPY_REPORT": str(report),
            },
        )
        if not addresses or not report.exists():
            return None
        data, first = report.read_bytes(), int(self.edition is Edition.CLASS)  # after `this`
        return struct.unpack("=3i", data)[first : first + 2] if len(data) == 12 else ()

    def check_options(self, spy: Path) -> tuple[Finding, Finding]:
        """Whether it reads the options, and whether its defaults are right."""
        block, memory = ["-b", str(BLOCK)], ["-s", str(MEMORY)]
        calls: list[list[str]] = [[], block, memory, block + memory, memory + block]
        seen = [self.sizes_for(spy, options) for options in calls]
        if not any(seen):  # the constructor may have been inlined
            return UNKNOWN, UNKNOWN

        def judge(index: int, wanted: tuple[int | None, int | None]) -> Finding:
            sizes, call = seen[index], " ".join(["memtest", *calls[index]])
            if not sizes:
                return Finding(False, f"'{call}' ends before it creates the allocator.")
            if all(want in (None, size) for want, size in zip(wanted, sizes)):
                return Finding(True)
            return Finding(
                False,
                (
                    f"'{call}' gives the allocator a basic block of {sizes[0]} and a memory of"
                    f" {sizes[1]}."
                ),
            )

        own_block, own_memory = seen[0] or (None, None)  # a wrong default is another finding
        wanted = [(BLOCK, own_memory), (own_block, MEMORY), (BLOCK, MEMORY), (BLOCK, MEMORY)]
        findings = [judge(index, sizes) for index, sizes in enumerate(wanted, 1)]
        return next((each for each in findings if not each.holds), Finding(True)), judge(
            0, DEFAULTS
        )

    def run_ackerman(self, options: list[str]) -> tuple[Finding, Outcome]:
        outcome = self.run(options, {})
        has_crashed = outcome.status < 0 or outcome.status == ASAN_STATUS
        patterns = (rf"(?<![\w.]){answer}(?!\w|\.\d)" for answer in ANSWERS)
        has_answers = all(re.search(pattern, outcome.output) for pattern in patterns)
        if outcome.has_read and has_answers and not has_crashed:
            return Finding(True), outcome
        if outcome.is_past_deadline:
            return UNKNOWN, outcome
        if not outcome.has_read and (outcome.status == 0 or outcome.is_stopped):
            if re.search(r"(?i)ackerman|\bA\(\d", outcome.output):
                reason = "It does not ask for n and m, so its results were not checked."
                return Finding(None, reason), outcome
        what = "crashes" if has_crashed else "does not print A(3,2) = 29 and A(2,7) = 17"
        what = "does not end" if outcome.is_stopped else what
        call = " ".join(["memtest", *options])
        return Finding(False, f"Given 3 2, 2 7 and 0 on standard input, '{call}' {what}."), outcome

    def check_ackerman(self) -> Finding:
        """A fault in the options must not count here too, so it is tried without them as well."""
        finding, outcome = self.run_ackerman(LARGE_ARENA)
        if finding.holds is not False or outcome.is_stopped:
            return finding
        again, _ = self.run_ackerman([])
        return finding if again.holds is False else again


def build_spy(toolchain: Toolchain) -> Path | None:
    try:
        return toolchain.program("spy.so", [str(GLUE / "spy.c")], ["-shared", "-fPIC"])
    except GraderError:
        return None


def check_program(toolchain: Toolchain, files: Files, submission: Submission) -> dict[str, Finding]:
    with tempfile.TemporaryDirectory(dir=toolchain.scratch) as scratch:
        lay_out_folder(files, Path(scratch))
        makefile = nearest(files.texts, submission.anchor, MAKEFILES)
        builds, path = make(toolchain, Path(scratch), makefile)
        findings = {"program_builds": builds}
        if path is not None:
            program, spy = Program(toolchain, path, submission.edition), build_spy(toolchain)
            if spy is not None and submission.edition is not Edition.TEACHERS:
                findings["reads_options"], findings["right_defaults"] = program.check_options(spy)
            findings["runs_ackerman"] = program.check_ackerman()
        return findings


def ackerman_files(handout: Files) -> list[PurePosixPath]:
    return [path for path in handout.texts if plain_name(path).startswith("ackerman")]


def compare_ackerman(handout: Files, files: Files, anchor: PurePosixPath) -> Finding:
    """Comments and spacing make no difference."""
    for given in ackerman_files(handout):
        own = nearest(files.texts, anchor, {plain_name(given)})
        if own is None:
            return Finding(False, f"{given.name} was not handed in.")
        if code_of(files.texts[own]) != code_of(handout.texts[given]):
            return Finding(False, f"{own} differs from the handout's.")
    return Finding(True)
