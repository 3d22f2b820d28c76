"""What grading one student comes to."""

from __future__ import annotations

from dataclasses import dataclass, field

from grader.places import Place
from grader.points import Item


@dataclass(frozen=True)
class Result:
    item: Item
    passed: bool
    reason: str = ""
    place: Place | None = None  # of a crash, an exit or a hang
    hung: bool = False

    @property
    def score(self) -> float:
        return self.item.points if self.passed else 0


@dataclass
class Grade:
    name: str
    results: list[Result]
    source: str = ""
    problem: str = ""  # why nothing could be tested
    warnings: list[str] = field(default_factory=list)
    ns_per_pair: float | None = None
    our_ns_per_pair: float | None = None
    late: bool = False
    notes: list[str] = field(default_factory=list)
    handed_in: dict[str, bool] = field(default_factory=dict)
    is_a_class: bool = False

    @property
    def score(self) -> float:
        return round(sum(result.score for result in self.results), 3)

    @property
    def max_score(self) -> float:
        return round(sum(result.item.points for result in self.results), 3)
