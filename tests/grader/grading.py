"""Running the rubric on one submission."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from grader.build import PROJECT, build_program, build_rubric
from grader.limits import run_limited
from grader.points import Item
from grader.submission import BuildError, Submission, copy_submission

# Check ends a hung test after 3 seconds. These bound a submission that gets around that.
ITEM_SECONDS = 6
ITEMS_AT_ONCE = 4
PRINTED_LINES = 4
PRINTED_COLUMNS = 100


@dataclass(frozen=True)
class Result:
    item: Item
    passed: bool
    reason: str

    @property
    def score(self) -> float:
        return self.item.points if self.passed else 0


@dataclass(frozen=True)
class Grade:
    name: str
    source: str
    results: list[Result]
    problem: str = ""  # why nothing could be tested
    ns_per_pair: float | None = None
    our_ns_per_pair: float | None = None

    @property
    def score(self) -> float:
        return round(sum(result.score for result in self.results), 3)

    @property
    def max_score(self) -> float:
        return round(sum(result.item.points for result in self.results), 3)


def run_item(program: Path, name: str) -> tuple[bool, str]:
    """Returns whether it passed, and the speed or else the reason."""
    with tempfile.TemporaryDirectory(dir=program.parent) as scratch:
        verdict = Path(scratch, "verdict")
        outcome = run_limited([str(program), name, str(verdict)], Path(scratch), ITEM_SECONDS)
        text = verdict.read_text(errors="replace") if verdict.is_file() else ""
    word, _, reason = text.partition("\n")
    if word == "pass":
        return True, reason
    if word != "fail":
        ending = "it ended early" if outcome.status is not None else "it ran out of time"
        reason = f"Expected: the test to run to its end.\nGot: {ending}.\n"
    printed = [f"| {line[:PRINTED_COLUMNS]}" for line in outcome.tail.splitlines() if line.strip()]
    if printed:
        reason += "\n".join(["It last printed:", *printed[-PRINTED_LINES:]])
    return False, reason.strip()


def speed_of(program: Path) -> float | None:
    passed, figure = run_item(program, "speed")
    return float(figure) if passed else None


class Grader:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.rubric = build_rubric(scratch)
        source, header = Path("BuddyAllocator.c"), Path("BuddyAllocator.h")
        ours = Submission(PROJECT, source, header, [], [], False, [])
        self.our_program = build_program(ours, self.rubric, scratch / "ours")

    def item_names(self) -> list[str]:
        names = run_limited([str(self.our_program)], self.scratch, ITEM_SECONDS).head.split()
        return [name for name in names if name != "speed"]

    def grade(self, name: str, folder: Path, items: list[Item]) -> Grade:
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            try:
                submission = copy_submission(folder, Path(scratch, "copy"))
                program = build_program(submission, self.rubric, Path(scratch, "build"))
            except (BuildError, OSError) as error:
                results = [Result(item, False, "Not run.") for item in items]
                return Grade(name, "", results, str(error).replace(f"{scratch}/build/", ""))
            with ThreadPoolExecutor(ITEMS_AT_ONCE) as pool:
                verdicts = list(pool.map(lambda item: run_item(program, item.name), items))
            results = [
                Result(item, passed, "" if passed else reason)
                for item, (passed, reason) in zip(items, verdicts)
            ]
            speeds = speed_of(program), speed_of(self.our_program)
            return Grade(name, str(submission.source), results, "", *speeds)
