"""What an allocator does in runs that pass. That is its design, and so not a failure's cause."""

from __future__ import annotations

import random
from collections import Counter
from dataclasses import dataclass, field, replace

from grader.base.protocol import Scrutiny
from grader.diagnose.probe import Probe, Run
from grader.diagnose.scripts import Draft, Script, churn

RUNS = 60
MOST_CALLS = 12
BLOCKS = 8, 16, 32  # in the arenas
EFFORT = 300_000  # calls


@dataclass
class Contrast:
    runs: int = 0  # how many runs passed
    stretches: Counter[int] = field(default_factory=Counter)  # how many of those ran each
    harms: set[tuple[int, ...]] = field(default_factory=set)  # seen in those; see harm_key


def sound_calls(probe: Probe, like: Run) -> Contrast:
    """Gathers a Contrast from short random runs after which a copy serves every hole."""
    contrast, dice, most_effort = Contrast(), random.Random(1), probe.effort + EFFORT
    for index in range(RUNS):
        script, draft = Script(like.script.block_size, like.script.memory_size), Draft()
        if not probe.fixed.memory:
            script = replace(script, memory_size=dice.choice(BLOCKS) * script.least_block)
        churn(
            dice,
            index % MOST_CALLS,
            MOST_CALLS,
            dice.choice(BLOCKS) * script.least_block // 4,
            draft,
        )
        scrutiny = like.scrutiny & ~Scrutiny.BOUNDS.value | Scrutiny.HOLES | Scrutiny.HARMS
        outcome = probe.outcome(replace(like, script=script.with_moves(draft), scrutiny=scrutiny))
        if not outcome.has_failed:
            contrast.runs += 1
            contrast.stretches.update(outcome.stretches)
            contrast.harms |= outcome.harms
        if probe.effort > most_effort:
            break
    return contrast
