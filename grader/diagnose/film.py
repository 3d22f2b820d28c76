"""A short run that fails, as the lines that the explorer's page reads. See docs/architecture.md."""

from __future__ import annotations

from itertools import combinations
from typing import Dict

from grader.base.protocol import Fault, Operation
from grader.diagnose.case import Case
from grader.diagnose.maps import Extent, Map, handed_out
from grader.diagnose.scripts import block_name

MOST_STEPS = 200  # the lists are read in no longer run

Line = Dict[str, object]


def place_of(extent: Extent) -> Line:
    return {"offset": extent.offset, "size": extent.size}


def block_of(extent: Extent, asked: dict[str, int]) -> Line:
    if not extent.name:
        return {**place_of(extent), "state": "free"}
    return {
        **place_of(extent),
        "state": "live",
        "name": extent.name,
        "asked": asked.get(extent.name, 0),
    }


def harms_in(case: Case, after: Map, around: int, has_lists: bool) -> list[Extent]:
    """Blocks that overlap or leave the arena, and lost memory; or else the report's own block."""
    pairs = [pair for pair in combinations(after.blocks, 2) if pair[0].overlaps(pair[1])]
    whole = after if has_lists else case.after if case.has_whole_map else None
    harms = [min(pair, key=lambda block: block.size) for pair in pairs] + (
        whole.gaps() if whole else []
    )
    harms += [block for block in after.blocks if block.end > after.end and has_lists]
    return harms or [block for block in after.blocks if block.offset <= around < block.end]


def step_lines(case: Case, maps: list[Map]) -> list[Line]:
    """The first map is the one after the creation."""
    asked: dict[str, int] = {}
    lines: list[Line] = []
    shown: list[Line] = []
    for step, after in enumerate(maps):
        call = case.evidence.calls[step]
        name, is_alloc = block_name(call.block) if step else "", call.operation == Operation.ALLOC
        asked.update({name: call.size} if is_alloc else {})
        own = [
            each
            for each in maps[step if is_alloc else step - 1].blocks
            if step and each.name == name
        ]
        blocks = [block_of(block, asked) for block in after.blocks]
        lines.append(
            {
                "op": "request" if is_alloc else "release" if step else "start",
                "name": name,
                "size": asked.get(name, 0),
                **({"block": place_of(own[0])} if own else {}),
                "gone": [block for block in shown if block not in blocks],
                "come": [block for block in blocks if block not in shown],
            }
        )
        shown = blocks
    return lines


def film(case: Case, last: int, around: int, is_proved: bool, facts: list[str]) -> list[Line]:
    """It ends with that step. There is none for a long run, or for a failure in the clean-up."""
    evidence, script = case.evidence, case.script
    steps = range(last + 1)
    if (
        last > MOST_STEPS
        or any(step not in evidence.calls for step in steps)
        or evidence.calls[last].operation == Operation.DESTROY
    ):
        return []
    has_returned = evidence.watch.fault == Fault.NONE or last < evidence.step
    returned = steps if has_returned else steps[:-1]
    has_lists = bool(returned) and all(step in case.pictures for step in returned)
    maps = [
        case.inside_map(step) if has_lists else handed_out(evidence, step, False)
        for step in returned
    ]
    maps += [] if has_returned else maps[-1:] or [handed_out(evidence, 0, False)]
    lines = step_lines(case, maps)
    for step in returned if has_lists else ():
        lines[step]["lists"] = case.pictures[step].lists()
    lines[0]["remark"] = "A block's address is that of its header, if it has one."
    harms = harms_in(case, maps[-1], around, has_lists) if has_returned else []
    what = "is the first wrong call" if is_proved else "is where the fault shows"
    fate = ["The harm is marked."] if harms else [] if has_returned else ["It does not return."]
    said = [f"{case.call(last) if last else 'The creation'} {what}.", *fate, *facts[:1]]
    lines[-1].update(harms=list(map(place_of, harms)), text=" ".join(said))
    setting: Line = {
        "title": f"yours, with {script.options}",
        "unit": "bytes",
        "factor": 1024,
        "header": 0,
    }
    setting.update(memory=script.memory_size, smallest=script.block_size, hidesFree=not has_lists)
    return [setting, *lines]
