"""Finding the causes of a submission's failures, and the failures that share one."""

from __future__ import annotations

import time

from grader.base.protocol import Verdict
from grader.diagnose.evidence import Evidence
from grader.diagnose.explanation import Explanation, explain
from grader.diagnose.harms import hazards_in
from grader.diagnose.places import Place
from grader.diagnose.probe import Probe
from grader.diagnose.scripts import checkup
from grader.score.results import Cause, Result
from grader.score.rubric import ON_THE_ARENA

MAX_CAUSES = 3
ITEM_SECONDS = 2.0
ALL_SECONDS = 6.0


def shortened(probe: Probe, seen: Evidence) -> Explanation | None:
    """None unless the probe sees it fail too. What only a test itself can see, it does not."""
    if not seen.can_be_repeated or seen.verdict is Verdict.OTHER:
        return None
    found = probe.run(seen.script, seen.watch.allowances, ITEM_SECONDS, seen.has_hung)
    return explain(probe, found) if found and found.has_failed else None


def effort_to_read(explanation: Explanation) -> tuple[int, int]:
    return len(explanation.script.moves), explanation.script.memory_size


def find_causes(probe: Probe, results: list[Result], enough: int = 0) -> list[Cause]:
    """The most costly first. The search ends at a run of `enough` requests or fewer."""
    causes: dict[str, Cause] = {}
    deadline = time.monotonic() + ALL_SECONDS
    failures = [(result, result.evidence) for result in results if result.evidence]
    for result, seen in sorted(failures, key=lambda failure: failure[1].step):
        if time.monotonic() > deadline or (result.item.name in ON_THE_ARENA and not seen.places):
            continue
        if explanation := shortened(probe, seen):
            cause = causes.setdefault(explanation.cause, Cause([], explanation))
            cause.results.append(result)
            cause.explanation = min(cause.explanation, explanation, key=effort_to_read)
            if enough and explanation.places and len(explanation.script.moves) <= enough:
                return [cause]
    for cause in causes.values():
        cause.results.sort(key=results.index)
    by_cost = sorted(
        causes.values(), key=lambda cause: -sum(each.item.points for each in cause.results)
    )
    return by_cost[:MAX_CAUSES]


def find_hazards(probe: Probe, causes: list[Cause], *all_sizes: tuple[int, int]) -> list[str]:
    """What is wrong though no item may fail for it."""
    hazards: dict[Place, str] = {}
    for sizes in all_sizes:
        if evidence := probe.run(checkup(*sizes), looks_inside=False):
            hazards = {**hazards_in(evidence), **hazards}
    told = [place for cause in causes for place in cause.explanation.places]
    return [text for place, text in hazards.items() if place not in told]
