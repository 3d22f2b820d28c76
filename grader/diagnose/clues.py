"""What was found out about a line, and choosing the few lines to show."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum

from grader.diagnose.places import Place

SHOWN_LINES, HELPER_LINES = 5, 3
OUTWEIGHED = 4  # a line with under 1/4 of the best line's weight is not shown


class Weight(IntEnum):
    """How closely a clue ties its line to the failure."""

    NEAR = 2  # it leads to a line that has a better clue
    SEEN = 4  # the failure passes through it
    TESTED = 8  # an experiment singles it out
    CAUGHT = 12  # it did the damage, or something that no correct call does


@dataclass(frozen=True)
class Clue:
    place: Place
    weight: float
    text: str  # a fact, with the line as its subject


@dataclass(frozen=True)
class Lead:
    """A fact about the run as a whole, and the lines that it points to."""

    text: str
    clues: Sequence[Clue] = ()


def with_callers(places: Sequence[Place], weight: float, text: str) -> list[Clue]:
    """A clue for a line, and weaker ones for its callers, which may have passed it bad values."""
    calls = [
        Clue(caller, weight / 2, f"calls {called.short_name}")
        for called, caller in zip(places, places[1:])
    ]
    return [Clue(place, weight, text) for place in places[:1]] + calls


def best_clues(clues: Iterable[Clue], called: str) -> list[Clue]:
    """Picks the lines whose clues weigh most in total, and returns the best clue of each. The
    function `called` gets a line if it has a fair clue, and any other gets HELPER_LINES at most."""
    totals: dict[Place, float] = {}
    best: dict[Place, Clue] = {}
    counted = set()
    for clue in sorted(clues, key=lambda clue: -clue.weight):
        is_first = best.setdefault(clue.place, clue) is clue
        if (clue.place, clue.text) not in counted:
            counted.add((clue.place, clue.text))
            totals[clue.place] = totals.get(clue.place, 0) + clue.weight / (1 if is_first else 2)
    ranked = sorted(totals, key=lambda place: -totals[place])
    places: list[Place] = []
    for place in ranked:
        has_room = sum(each.function == place.function for each in places) < HELPER_LINES
        if (has_room or place.function == called) and totals[place] * OUTWEIGHED >= totals[
            ranked[0]
        ]:
            places.append(place)
    own = [place for place in ranked if place.function == called and totals[place] >= Weight.NEAR]
    if own and own[0] not in places[:SHOWN_LINES]:
        places.insert(SHOWN_LINES - 1, own[0])
    return [best[place] for place in places[:SHOWN_LINES]]
