"""Whether the report on a faulty change leads to the change."""

from __future__ import annotations

import re
from collections.abc import Iterator

from changes import Change

from grader.diagnose.evidence import Evidence
from grader.diagnose.explanation import Explanation
from grader.diagnose.places import Place, places_of_each
from grader.diagnose.probe import Probe


def function_start(change: Change, file: str, line: int) -> int:
    """The line at which the function around this one begins, or the line itself outside any."""
    lines = change.source.with_name(file).read_text().split("\n")
    return next(number for number in range(line, 0, -1) if re.match(r"[^\s}]", lines[number - 1]))


def stores_of(evidence: Evidence | None) -> Iterator[tuple[tuple[int, int], list[Place]]]:
    """Each store to the arena or to a list, as its step and offset, with its line. Where a list's
    head lies differs from run to run."""
    for snapshot in evidence.snapshots if evidence else []:
        stores = [each for each in snapshot.touches if each.is_write and each.frames[0]]
        traces = [[frame for frame in each.frames if frame] for each in stores]
        for store, places in zip(
            stores, places_of_each(evidence.library, traces) if evidence else []
        ):
            offset = snapshot.offset(store.start) if snapshot.in_arena(store.start) else -1
            yield (snapshot.pause.step, offset), places


def first_to_go_wrong(changed: Probe, original: Probe, explanation: Explanation) -> list[Place]:
    """The line of the first store that the correct solution does not make in the same run."""
    wrong, right = (
        stores_of(each.run(explanation.script, explanation.allowances))
        for each in (changed, original)
    )
    for store, places in wrong:
        right_store, right_places = next(right, (None, []))
        if (store, places) != (right_store, right_places):
            return places[:1]
    return []


def judge_report(change: Change, changed: Probe, original: Probe, explanation: Explanation) -> str:
    def function(place: Place) -> tuple[str, int]:
        return place.file, function_start(change, place.file, place.line)

    named = [function(place) for place in explanation.places if place.file.endswith((".c", ".cpp"))]
    own = function(Place(change.source.name, change.line, ""))
    if not named:
        return "name no line"
    if own in named:
        return (
            "name a line of the changed function"
            if own == named[0]
            else "name it as a caller, or as where it crashes"
        )
    if named[0] in map(function, first_to_go_wrong(changed, original, explanation)):
        return "name the function of the first store that goes wrong"
    return "name another function"
