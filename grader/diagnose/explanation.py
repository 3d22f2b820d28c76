"""Putting the probe's evidence into words: the shortest run, the line that did the harm, and the
mistake."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from grader.base.protocol import Family, Harm, Operation, Verdict
from grader.base.text import counted
from grader.compile.library import Library
from grader.diagnose.evidence import Access, Evidence
from grader.diagnose.mistakes import Mistake, name_mistake
from grader.diagnose.places import Place, describe
from grader.diagnose.probe import Probe
from grader.diagnose.scripts import block_name, move_text

SHOWN_STEPS = 16
SHOWN_HARMS = 2
SOURCE_COLUMNS = 90
TAKERS = dict(zip(map(int, Family), ("malloc", "new", "new[]")))
GIVERS = dict(zip(map(int, Family), ("free", "delete", "delete[]")))

# These are wrong even in a run that passes. A read of stale bytes need not be: a bit field does it.
ALARMS = (
    Harm.WRITES_OUTSIDE,
    Harm.READS_OUTSIDE,
    Harm.WRITES_LIVE,
    Harm.READS_LIVE,
    Harm.WRONG_DELETE,
)


@dataclass(frozen=True)
class Explanation:
    lines: list[str]
    places: list[Place]  # of the harms that they tell of
    cause: str  # the same for failures that have the same cause


def harm_text(access: Access, evidence: Evidence, names_block: bool = True) -> str:
    harm, subject, offset = access.harm, access.subject, access.offset
    if harm == Harm.WRONG_DELETE:
        return (
            f"uses {GIVERS[offset]} on memory from {TAKERS[subject]}, which needs {GIVERS[subject]}"
        )
    if harm in (Harm.WRITES_OUTSIDE, Harm.READS_OUTSIDE):
        verb = "writes" if harm == Harm.WRITES_OUTSIDE else "reads"
        is_arena = 2 * subject >= evidence.script.memory_size
        what = (
            f"the arena of {subject} bytes"
            if is_arena
            else f"{counted(subject, 'byte')} from malloc or new"
        )
        return f"{verb} {'past' if offset >= 0 else 'before'} {what}, at offset {offset}"
    where = f": byte {offset} of {block_name(subject)}" if names_block else ""
    if harm == Harm.WRITES_LIVE:
        return f"writes into a live block{where}"
    return f"reads bytes that alloc handed to the program{where}"


def source_of(library: Library, place: Place) -> list[str]:
    with suppress(OSError, IndexError):
        lines = (library.root / place.file).read_text("utf-8", "replace").split("\n")
        return [f"{place.line} | {lines[place.line - 1].strip()[:SOURCE_COLUMNS]}"]
    return []


def distinct_lines(accesses: list[Access]) -> list[Access]:
    return list({access.places[0]: access for access in reversed(accesses)}.values())[::-1]


def hazards_in(evidence: Evidence) -> dict[Place, str]:
    """Warnings for a run that passed, whose blocks the reader has not seen."""
    return {
        place: f"{place.file}:{place.line}: warning: {place.function} "
        + harm_text(access, evidence, names_block=False)
        for access in distinct_lines(evidence.seen(*ALARMS))[: SHOWN_HARMS + 1]
        for place in access.places[:1]
    }


def step_lines(evidence: Evidence) -> list[str]:
    moves = evidence.script.moves
    first = max(1, len(moves) - SHOWN_STEPS + 1)
    lines = ["create" if first == 1 else f"... ({first - 1} steps before these)"]
    for step, move in enumerate(moves[first - 1 :], first):
        result = "is refused" if move.operation == Operation.ALLOC and step != evidence.step else ""
        if step in evidence.offsets:
            result = f"gets offset {evidence.offsets[step]}"
        lines.append(f"step {step}: {move_text(move)} {result}".strip())
    lines += ["destroy"] if evidence.step > len(moves) else []
    return [
        *lines,
        f"  FAILS: {evidence.failure_text(block_name(evidence.watch.other.block))}",
        *(f"  {line}" for line in describe(evidence.places)),
    ]


def arena_lines(evidence: Evidence) -> list[str]:
    arena, memory = evidence.arena_bytes, evidence.script.memory_size
    if arena <= memory:
        return []
    places = [
        f", at {each.places[0]}" for each in evidence.seen(Harm.TAKING) if each.subject == arena
    ]
    return [
        f"The arena has {arena} bytes, and not {memory}, because your constructor took that"
        f" many{''.join(places[:1])}."
    ]


def harm_lines(library: Library, evidence: Evidence, harms: list[Access]) -> list[str]:
    lines = []
    for access in harms:
        step = access.step
        when = (
            "On creation"
            if step == 0
            else "On destruction"
            if step > len(evidence.script.moves)
            else f"In step {step}"
        )
        lines.append(f"{when}, {access.places[0]}, {harm_text(access, evidence)}.")
        lines += [
            f"  {line}"
            for line in source_of(library, access.places[0]) + describe(access.places)[1:3]
        ]
    return lines


def cause_of(evidence: Evidence, harms: list[Access], mistake: Mistake | None) -> str:
    if mistake and mistake.is_sure:
        return mistake.name
    if harms:
        return str(harms[0].places[0])
    if evidence.places:
        place = evidence.places[0]
        return place.function if evidence.has_hung else str(place)
    return mistake.name if mistake else evidence.verdict.name


def explain(probe: Probe, evidence: Evidence) -> Explanation:
    """For evidence of a failure. A harm beside a refusal seldom has to do with it."""
    library = evidence.library
    mistake = name_mistake(evidence, lambda script: probe.ask(library, script))
    accesses = [each for each in evidence.accesses if each.harm < Harm.TAKING]
    if evidence.verdict is Verdict.REFUSED:
        accesses = [each for each in accesses if each.harm != Harm.READS_OUTSIDE]
    harms = distinct_lines(accesses)[:SHOWN_HARMS]
    requests = counted(len(evidence.script.moves), "request")
    best = "was found in the time allowed" if evidence.watch.ran_out else "fails in this way"
    lines = [f"The shortest run that {best} has {requests}, with {evidence.script.options}:"]
    lines += [f"  {line}" for line in step_lines(evidence)]
    if not harms and evidence.places:
        lines += [f"      {line}" for line in source_of(library, evidence.places[0])]
    lines += arena_lines(evidence) + harm_lines(library, evidence, harms)
    lines += [mistake.text] if mistake else []
    return Explanation(
        lines, [harm.places[0] for harm in harms], cause_of(evidence, harms, mistake)
    )
