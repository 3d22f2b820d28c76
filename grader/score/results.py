"""What grading one student comes to."""

from __future__ import annotations

from dataclasses import dataclass, field

from grader.diagnose.places import Place
from grader.score.points import Item
from grader.score.program import Finding
from grader.intake.students import Student
from grader.diagnose.scripts import Script


@dataclass(frozen=True)
class Result:
    item: Item
    passed: bool
    reason: str = ""
    place: Place | None = None  # of a crash, an exit or a hang
    hung: bool = False
    skipped: bool = False  # since the course fixes the sizes
    sizes: tuple[int, int] = (0, 0)  # the basic block and the memory of its last test
    script: Script | None = None  # the calls that failed

    @property
    def score(self) -> float:
        return self.item.points if self.passed else 0


@dataclass
class Cause:
    results: list[Result]
    lines: list[str]


@dataclass
class Grade:
    student: Student
    results: list[Result]
    source: str = ""
    problem: str = ""  # why nothing could be tested
    warnings: list[str] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    findings: dict[str, Finding] = field(default_factory=dict)  # of the student's own program
    ns_per_pair: float | None = None
    our_ns_per_pair: float | None = None
    notes: list[str] = field(default_factory=list)
    handed_in: dict[str, str] = field(default_factory=dict)  # "yes", or what is wrong
    is_a_class: bool = False

    @property
    def failures(self) -> list[Result]:
        return [result for result in self.results if not result.passed and not result.skipped]

    @property
    def max_score(self) -> float:
        return round(sum(result.item.points for result in self.results), 3)

    @property
    def tested_points(self) -> float:
        return round(sum(result.item.points for result in self.results if not result.skipped), 3)

    @property
    def score(self) -> float:
        """Scaled up, if items were skipped."""
        earned = sum(result.score for result in self.results)
        if self.tested_points in (0, self.max_score):
            return round(earned, 3)
        return round(earned * self.max_score / self.tested_points, 1)
