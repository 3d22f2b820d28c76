"""Putting the probe's evidence into words: the shortest run, the line that did the harm, and the
mistake."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from grader.compile.library import Library
from grader.diagnose.mistakes import Mistake, count_text, name_mistake
from grader.diagnose.places import Place, describe
from grader.diagnose.probe import Evidence, Harm, Prober, Sighting, Verdict
from grader.diagnose.scripts import ALLOC, block_name

SHOWN_STEPS = 16
SHOWN_HARMS = 2
SOURCE_COLUMNS = 90
TAKERS, GIVERS = ("malloc", "new", "new[]"), ("free", "delete", "delete[]")

# These are wrong even in a run that passes. A read of stale bytes need not be: a bit field does it.
ALARMS = (
    Harm.WRITES_OUTSIDE,
    Harm.READS_OUTSIDE,
    Harm.WRITES_LIVE,
    Harm.READS_LIVE,
    Harm.WRONG_DELETE,
)


@dataclass(frozen=True)
class Diagnosis:
    evidence: Evidence
    lines: list[str]
    cause: str  # the same for failures that have the same cause


def harm_text(sighting: Sighting, evidence: Evidence) -> str:
    harm, subject, offset = sighting.harm, sighting.subject, sighting.offset
    if harm is Harm.WRONG_DELETE:
        return (
            f"uses {GIVERS[offset]} on memory from {TAKERS[subject]}, which needs {GIVERS[subject]}"
        )
    if harm in (Harm.WRITES_OUTSIDE, Harm.READS_OUTSIDE):
        verb = "writes" if harm is Harm.WRITES_OUTSIDE else "reads"
        is_arena = 2 * subject >= evidence.script.memory_size
        what = (
            f"the arena of {subject} bytes"
            if is_arena
            else f"{count_text(subject)} from malloc or new"
        )
        return f"{verb} {'past' if offset >= 0 else 'before'} {what}, at offset {offset}"
    where = f"byte {offset} of {block_name(subject)}"
    if harm is Harm.WRITES_LIVE:
        return f"writes into a live block: {where}"
    return f"reads bytes that alloc handed to the program: {where}"


def source_of(library: Library, place: Place) -> list[str]:
    with suppress(OSError, IndexError):
        lines = (library.root / place.file).read_text("utf-8", "replace").split("\n")
        return [f"{place.line} | {lines[place.line - 1].strip()[:SOURCE_COLUMNS]}"]
    return []


def distinct_lines(sightings: list[Sighting]) -> list[Sighting]:
    return list({sighting.places[0]: sighting for sighting in reversed(sightings)}.values())[::-1]


def warnings_of(evidence: Evidence) -> list[str]:
    """For a run that passed, whose blocks the reader has not seen."""
    return [
        f"{place.file}:{place.line}: warning: {place.function} "
        + harm_text(sighting, evidence).partition(": byte")[0]
        for sighting in distinct_lines(evidence.seen(*ALARMS))[: SHOWN_HARMS + 1]
        for place in sighting.places[:1]
    ]


def last_step_text(evidence: Evidence) -> str:
    other = block_name(evidence.other)
    arena = f"an arena of {evidence.arena_bytes} bytes"
    touched = (
        "" if evidence.touched is None else f". It touched offset {evidence.touched} of {arena}"
    )
    is_near = evidence.touched is not None and abs(evidence.touched) < 1 << 32
    return {
        Verdict.FAULT: f"{evidence.fault}{touched * is_near}",
        Verdict.HANG: "a hang: the call does not return",
        Verdict.OVERLAP: f"overlapping blocks: {other} is still live there",
        Verdict.OUTSIDE: (
            f"the block does not lie inside the {count_text(evidence.arena_bytes)} that were taken"
            " from the system"
        ),
        Verdict.CHANGED: f"a live block changed: byte {evidence.byte} of {other}",
        Verdict.MISALIGNED: "that address is not a multiple of 8",
        Verdict.REFUSED: "it returns NULL, though any buddy system has room",
    }[evidence.verdict]


def step_lines(evidence: Evidence) -> list[str]:
    moves = evidence.script.moves
    first = max(1, len(moves) - SHOWN_STEPS + 1)
    lines = ["create" if first == 1 else f"... ({first - 1} steps before these)"]
    for step, move in enumerate(moves[first - 1 :], first):
        result = "is refused" if move.kind == ALLOC and step != evidence.step else ""
        if step in evidence.offsets:
            result = f"gets offset {evidence.offsets[step]}"
        lines.append(f"step {step}: {move} {result}".strip())
    lines += ["destroy"] * (evidence.step > len(moves))
    return [
        *lines,
        f"  FAILS: {last_step_text(evidence)}",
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


def harm_lines(library: Library, evidence: Evidence, harms: list[Sighting]) -> list[str]:
    lines = []
    for sighting in harms:
        step = sighting.step
        when = (
            "On creation"
            if step == 0
            else "On destruction"
            if step > len(evidence.script.moves)
            else f"In step {step}"
        )
        lines.append(f"{when}, {sighting.places[0]}, {harm_text(sighting, evidence)}.")
        lines += [
            f"  {line}"
            for line in source_of(library, sighting.places[0]) + describe(sighting.places)[1:3]
        ]
    return lines


def cause_of(evidence: Evidence, harms: list[Sighting], mistake: Mistake | None) -> str:
    if mistake and mistake.is_sure:
        return mistake.name
    if harms:
        return str(harms[0].places[0])
    if evidence.places:
        place = evidence.places[0]
        return place.function if evidence.verdict is Verdict.HANG else str(place)
    return mistake.name if mistake else evidence.verdict.name


def diagnose(prober: Prober, library: Library, evidence: Evidence) -> Diagnosis:
    """For evidence of a failure. A harm beside a refusal seldom has to do with it."""
    mistake = name_mistake(evidence, lambda script: prober.ask(library, script))
    sightings = [each for each in evidence.sightings if each.harm < Harm.TAKING]
    if evidence.verdict is Verdict.REFUSED:
        sightings = [each for each in sightings if each.harm is not Harm.READS_OUTSIDE]
    harms = distinct_lines(sightings)[:SHOWN_HARMS]
    count = len(evidence.script.moves)
    best = "that was found in the time allowed" if evidence.ran_out else "that fails in this way"
    lines = [
        f"The shortest run {best} has {count} request{'s' * (count != 1)}, with"
        f" {evidence.script.options}:"
    ]
    lines += [f"  {line}" for line in step_lines(evidence)]
    if not harms and evidence.places:
        lines += [f"      {line}" for line in source_of(library, evidence.places[0])]
    lines += arena_lines(evidence) + harm_lines(library, evidence, harms)
    lines += [mistake.text] if mistake else []
    return Diagnosis(evidence, lines, cause_of(evidence, harms, mistake))
