"""Building the program that runs the items, and running one item on a submission."""

from __future__ import annotations

import tempfile
from pathlib import Path

from grader.compile.library import GLUE, Builder, GraderError, Library
from grader.intake.files import as_utf8
from grader.score.results import Result
from grader.base.child import TOOL_SECONDS, is_past_deadline, run_limited
from grader.diagnose.places import describe, places_of
from grader.score.points import Item
from grader.diagnose.scripts import read_script
from grader.base.watchdog import Watchdog

CALLS_A_TEST = 20  # a whole test may take as long as this many stuck calls
PRINTED_LINES = 4
PRINTED_COLUMNS = 100
PRINTED = "It last printed:"
SPEED = Item("speed", 0, "")
OUT_OF_TIME = "Not finished: the submission had used up its time."
WRAPPED = "-Wl,--wrap=tcase_create,--wrap=tcase_set_timeout,--wrap=_tcase_add_test"


def last_printed(output: str) -> list[str]:
    lines = [f"| {line[:PRINTED_COLUMNS]}" for line in output.splitlines() if line.strip()]
    return [PRINTED, *lines[-PRINTED_LINES:]] if lines else []


def compile_tests(builder: Builder, tests: Path, check: list[str]) -> str:
    """Its errors name the teacher's own file."""
    source = builder.scratch / "teachers-tests.c"
    source.write_bytes(
        b'#line 1 "%b"\n' % tests.name.encode().replace(b'"', b"") + as_utf8(tests.read_bytes())
    )
    command = [*builder.compiler(False).command, *check, f"-I{GLUE}", f"-I{tests.resolve().parent}"]
    outcome = run_limited([*command, "-c", source.name], builder.scratch, TOOL_SECONDS)
    if outcome.status != 0:
        raise GraderError(f"{tests} does not compile:\n{outcome.output.strip()}")
    return str(source.with_suffix(".o"))


class Rubric:
    def __init__(self, builder: Builder, call_seconds: float, tests: Path | None) -> None:
        self.scratch, self.call_seconds = builder.scratch, call_seconds
        flags = builder.run_ours(["pkg-config", "--cflags", "check"]).split()
        more = [compile_tests(builder, tests, flags)] if tests else []
        more += [*flags, *builder.run_ours(["pkg-config", "--libs", "check"]).split(), WRAPPED]
        self.program = str(builder.build_program("rubric", "RUBRIC_SOURCES", more))
        listed = run_limited([self.program], self.scratch, TOOL_SECONDS).output.splitlines()
        words = [line.split() for line in listed if line.strip()]
        self.own = [line[1] for line in words if line[0] == "own" and line[1] != SPEED.name]
        self.teachers = [(line[1], line[2]) for line in words if line[0] == "teacher"]  # case, test
        if tests and not self.teachers:
            raise GraderError(f"{tests} has no test; it must define Suite *teacher_suite(void)")

    def run_item(self, library: Library, item: Item) -> Result:
        """A pass of SPEED has the speed as its reason."""
        if is_past_deadline():
            return Result(item, False, OUT_OF_TIME)
        seconds = self.call_seconds * CALLS_A_TEST
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            verdict, script = Path(scratch, "verdict"), Path(scratch, "script")
            watchdog = Watchdog(library.path, Path(scratch, "watch"), self.call_seconds, seconds)
            command = [self.program, item.name, str(verdict), str(script)]
            outcome = run_limited(command, Path(scratch), max(seconds, TOOL_SECONDS), watchdog)
            text = verdict.read_text(errors="replace") if verdict.is_file() else "fail 0 0"
            heading, _, reason = text.partition("\n")
            word, *numbers = heading.split() if len(heading.split()) == 3 else ("fail", "0", "0")
            sizes = int(numbers[0]), int(numbers[1])
            if word == "pass":
                return Result(item, True, reason if item is SPEED else "", sizes=sizes)
            if word == "skip":
                return Result(item, False, reason.strip(), skipped=True)
            if outcome.is_past_deadline:
                return Result(item, False, OUT_OF_TIME)
            lines, places = reason.splitlines(), []
            if "\nGot: " not in reason:
                watch = watchdog.read()
                places = places_of(library, watch.frames)
                lines += ["Expected: the last call to return, and its block to be usable."]
                lines += [
                    f"Got: {watchdog.what_happened()}. {watch.note}".strip(),
                    *describe(places),
                ]
            can_repeat = script.is_file() and not watchdog.verdict.startswith("too slow")
            return Result(
                item,
                False,
                "\n".join(lines + last_printed(outcome.output)),
                places[0] if places else None,
                bool(watchdog.verdict),
                sizes=sizes,
                script=read_script(script) if can_repeat else None,
            )

    def speed_of(self, library: Library) -> float | None:
        result = self.run_item(library, SPEED)
        return float(result.reason) if result.passed else None
