"""Finding the causes that failures share, with the code that does so for students."""

from __future__ import annotations

import time

from grader.compile.library import Library
from grader.diagnose.evidence import Evidence
from grader.diagnose.explanation import explain, hazards_in
from grader.diagnose.probe import Mode, Probe
from grader.diagnose.scripts import checkup
from grader.score.results import Cause, Grade
from grader.score.rubric import ON_THE_ARENA

MAX_CAUSES = 3
ITEM_SECONDS = 2.0
ALL_SECONDS = 10.0
MANY_ITEMS = 3


def place_key(evidence: Evidence) -> str:
    """A hang is caught anywhere in its loop, so hangs go by the function."""
    if not evidence.places:
        return ""
    return evidence.places[0].function if evidence.has_hung else str(evidence.places[0])


def find_causes(probe: Probe, library: Library, grade: Grade, repeatable: list[str]) -> None:
    """Sets the grade's causes, most costly first. A failure that the probe cannot repeat joins
    others only if they fail at one place."""
    causes: dict[str, Cause] = {}
    by_place: dict[str, str] = {}
    deadline = time.monotonic() + ALL_SECONDS
    for result in grade.results:
        seen, name = result.evidence, result.item.name
        if seen is None or (name in ON_THE_ARENA and not seen.places):  # beyond the probe
            continue
        key, found = by_place.get(place_key(seen), ""), None
        is_known_hang = bool(key) and seen.has_hung
        if name in repeatable and seen.can_be_repeated and not is_known_hang:
            if time.monotonic() < deadline:
                found = probe.run(
                    library,
                    seen.script,
                    Mode.SHRINK_ALIGNED,
                    ITEM_SECONDS,
                    seen.has_hung,
                    result.allowances,
                )
        explanation = explain(probe, found) if found and found.has_failed else None
        key = explanation.cause if explanation else key or place_key(seen)
        if seen.places:
            by_place.setdefault(place_key(seen), key)
        if key:
            cause = causes.setdefault(key, Cause([], [], []))
            cause.results.append(result)
            if explanation and (not cause.lines or len(explanation.lines) < len(cause.lines)):
                cause.lines, cause.places = explanation.lines, explanation.places
    shown = [each for each in causes.values() if each.lines or len(each.results) >= MANY_ITEMS]
    shown.sort(key=lambda cause: -sum(result.item.points for result in cause.results))
    grade.causes = shown[:MAX_CAUSES]
    for cause in grade.causes:
        first = cause.results[0]
        if not cause.lines:
            cause.lines = first.reason.splitlines()
        elif len(cause.results) > 1 and first.evidence:  # they give no reasons of their own
            cause.lines = cause.lines + first.evidence.last_printed()


def find_hazards(probe: Probe, library: Library, grade: Grade, sizes: tuple[int, int]) -> None:
    """Adds what is wrong though no item may fail for it."""
    evidence = probe.ask(library, checkup(*sizes))
    told = [place for cause in grade.causes for place in cause.places]
    hazards = hazards_in(evidence) if evidence else {}
    grade.warnings = grade.warnings + [text for place, text in hazards.items() if place not in told]
