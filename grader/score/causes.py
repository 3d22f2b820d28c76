"""Finding the causes that failures share, with the code that does so for students."""

from __future__ import annotations

import time
from dataclasses import replace

from grader.compile.library import Library
from grader.diagnose.explanation import diagnose, warnings_of
from grader.score.results import Cause, Grade, Result
from grader.score.rubric import PRINTED
from grader.diagnose.probe import QUESTION_SECONDS, Prober, Verdict
from grader.diagnose.scripts import checkup

MAX_CAUSES = 3
ITEM_SECONDS = 2.0
ALL_SECONDS = 10.0
MANY_ITEMS = 3
BEYOND_THE_PROBE = "one_arena", "arena_returned"  # it would find another fault, and blame that


def place_key(result: Result) -> str:
    """A hang is caught anywhere in its loop, so hangs go by the function."""
    return (
        "" if result.place is None else result.place.function if result.hung else str(result.place)
    )


def lines_to_show(cause: Cause) -> list[str]:
    """Items that share a cause give no reasons of their own, so it carries what one printed."""
    reason = cause.results[0].reason.splitlines()
    if cause.lines and len(cause.results) > 1 and PRINTED in reason:
        return cause.lines + reason[reason.index(PRINTED) :]
    return cause.lines or reason


def find_causes(prober: Prober, library: Library, grade: Grade) -> None:
    """Sets the grade's causes, most costly first. A failure that the probe cannot repeat joins
    others only if they fail at one place."""
    causes: dict[str, Cause] = {}
    by_place: dict[str, str] = {}
    deadline = time.monotonic() + ALL_SECONDS
    for result in grade.failures:
        if result.item.name in BEYOND_THE_PROBE and result.place is None:
            continue
        key, lines = by_place.get(place_key(result), ""), []
        if result.script is not None and not (key and result.hung) and time.monotonic() < deadline:
            evidence = prober.run(
                library, result.script, "shrink-aligned", ITEM_SECONDS, result.hung
            )
            if evidence and evidence.verdict is not Verdict.SOUND:
                diagnosis = diagnose(prober, library, evidence)
                key, lines = diagnosis.cause, diagnosis.lines
        key = key or place_key(result)
        if result.place is not None:
            by_place.setdefault(place_key(result), key)
        if key:
            cause = causes.setdefault(key, Cause([], []))
            cause.results.append(result)
            if lines and (not cause.lines or len(lines) < len(cause.lines)):
                cause.lines = lines
    shown = [
        replace(cause, lines=lines_to_show(cause))
        for cause in causes.values()
        if cause.lines or len(cause.results) >= MANY_ITEMS
    ]
    shown.sort(key=lambda cause: -sum(result.item.points for result in cause.results))
    grade.causes = shown[:MAX_CAUSES]


def find_hazards(prober: Prober, library: Library, sizes: tuple[int, int]) -> list[str]:
    """What is wrong though no item may fail for it."""
    evidence = prober.run(library, checkup(*sizes), "once", QUESTION_SECONDS)
    return warnings_of(evidence) if evidence else []
