"""The log of one run's branches, loads and stores, each tied to the student's lines."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from grader.base.protocol import Act
from grader.diagnose.evidence import Evidence
from grader.diagnose.flow import Stretch
from grader.diagnose.places import Place, places_of_each


@dataclass(frozen=True)
class Deed:
    """One load, store or stretch (code with no branch in it). See LogEntry in protocol.h."""

    act: int
    step: int
    number: int
    start: int
    size: int
    value: int
    callers: tuple[int, ...]
    places: list[Place]  # empty if no line of the student's led to it

    def touches(self, start: int, size: int = 1) -> bool:
        return self.start < start + size and start < self.start + self.size


class History:
    def __init__(self, evidence: Evidence, flow: dict[int, Stretch]) -> None:
        self.flow, self.first_gap = flow, evidence.first_gap or math.inf
        traces = [[frame for frame in event.frames if frame] for event in evidence.events]
        stacks = [tuple(trace[1:]) for trace in traces]
        places = places_of_each(evidence.library, traces)
        self.deeds = [
            Deed(each.act, each.step, each.number, each.start, each.size, each.value, callers, own)
            for each, callers, own in zip(evidence.events, stacks, places)
        ]
        self.writes = [deed for deed in self.deeds if deed.act in (Act.STORE, Act.FILL)]

    def is_whole(self, step: int) -> bool:
        """Whether the log has no gap up to the end of this step."""
        later = (deed.number for deed in self.deeds if deed.step >= step + 1)
        return bool(self.deeds) and next(later, math.inf) <= self.first_gap

    def end_of(self, step: int) -> int:
        """The number of the last deed up to the end of this step."""
        return max((deed.number for deed in self.deeds if deed.step <= step), default=0)

    def of(self, act: Act, steps: range) -> list[Deed]:
        """The deeds of one kind that the student's own lines made in these steps."""
        own = (
            deed for deed in self.deeds if deed.act == act and deed.step in steps and deed.places
        )
        return [deed for deed in own if act != Act.STRETCH or deed.start in self.flow]

    def lines(self, steps: range) -> list[Place]:
        """The lines that ran in these steps, in order and with repeats."""
        return [
            line for deed in self.of(Act.STRETCH, steps) for line in self.flow[deed.start].lines
        ]

    def last_write(self, start: int, size: int, before: int) -> Deed | None:
        """The last write to these bytes, by allocator or program, before deed number `before`."""
        earlier = (each for each in reversed(self.writes) if each.number < before)
        return next((each for each in earlier if each.touches(start, size)), None)

    def choices(self, steps: range) -> Iterator[tuple[Deed, Place, int]]:
        """For each branch: the deed that followed, the deciding line, and a stretch not taken."""
        latest: dict[tuple[int, ...], Stretch] = {}
        for deed in self.of(Act.STRETCH, steps):
            before = latest.get(deed.callers)
            latest[deed.callers] = self.flow[deed.start]
            if before and before.decision and deed.start in before.followers:
                for other in before.followers:
                    if other != deed.start:
                        yield deed, before.decision, other
