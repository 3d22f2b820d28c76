"""Failures that depend on a number: a size that is given, or an offset that is reached."""

from __future__ import annotations

from collections.abc import Iterator

from grader.base.protocol import MAX_HEADER, Act, Operation, Verdict
from grader.base.text import size_text
from grader.diagnose.case import Case
from grader.diagnose.clues import Clue, Lead, Weight
from grader.diagnose.reading import argument_lines, return_line, sources
from grader.diagnose.scripts import Script, power_above
from grader.diagnose.search import USUAL_BLOCK, Demand, within

FEW_CALLS = 8
FADING = 0.75  # the first use of a size is the likeliest place to round it or to check it


def uses(case: Case, step: int, from_the_end: int, what: str, weight: float) -> list[Clue]:
    lines = argument_lines(case, step, from_the_end)
    return [Clue(each, weight * FADING**rank, f"uses {what}") for rank, each in enumerate(lines)]


def with_last_size(script: Script, size: int) -> Script:
    return script.first(len(script) - 1).then(script.last._replace(size=size))


def size_leads(case: Case) -> Iterator[Lead]:
    """If the run passes with a plainer size, the lines that handle that size are in doubt."""
    script, last, demand = case.script, case.script.last, case.failure.demand
    lower, upper = script.largest_block, power_above(script.memory_size)
    if script.is_odd and all(case.same_calls_pass(script.block_size, s) for s in (lower, upper)):
        text = f"With -s {size_text(upper)}, a power of two, the same calls pass."
        # A long run may pass by luck, since its blocks come to lie elsewhere.
        weight = Weight.CAUGHT if len(script) <= FEW_CALLS else Weight.SEEN
        yield Lead(text, uses(case, 0, 0, "the memory size", weight))
    if script.block_size != USUAL_BLOCK and case.same_calls_pass(USUAL_BLOCK, script.memory_size):
        text = f"With -b {USUAL_BLOCK}, the same calls pass."
        yield Lead(text, uses(case, 0, 1, "the basic block", Weight.TESTED))
    if last.operation != Operation.ALLOC or demand == Demand.NO_ROOM:
        return
    block = min(max(power_above(last.size), script.least_block), script.largest_block // 2)
    others = [2 * script.memory_size] if demand == Demand.HUGE else []
    others += [within(block)] if demand != Demand.USUAL or last.size <= block else []
    others += [within(block // 2), within(2 * block)] if len(script) == 1 == case.last_step else []
    for size in (each for each in others if each != last.size):
        if case.passes(with_last_size(script, size)):
            weight = Weight.TESTED if demand == Demand.USUAL else Weight.CAUGHT
            text = f"With alloc({size}) in place of alloc({last.size}), the run passes."
            yield Lead(text, uses(case, case.step, 0, "the size of the request", weight))
            return


def header_leads(case: Case) -> Iterator[Lead]:
    """Reports a header that is too large or misaligned, if the blocks' layout confirms its size."""
    if case.step != 1 or 1 not in case.pictures or not case.pictures[1].live:
        return
    depth, blocks = case.pictures[1].layout.depth, case.inside_map(1)
    is_wrong = depth > MAX_HEADER or case.failure.verdict == Verdict.MISALIGNED
    if is_wrong and depth and not blocks.gaps():
        text = f"The address that alloc returns lies {depth} bytes into its block."
        text += f" A header must have a multiple of 8 bytes, and {MAX_HEADER} at most."
        yield Lead(
            text,
            [Clue(each, Weight.CAUGHT, "returns that address") for each in return_line(case, 1)],
        )


def arithmetic_leads(case: Case) -> Iterator[Lead]:
    """Explains an access outside the arena by scaled pointer arithmetic, or an XOR of addresses."""
    start, memory = case.evidence.watch.arena_start, case.script.memory_size
    deeds = (each for each in case.history.deeds if each.step == case.step and each.places)
    touches = [each for each in deeds if each.act in (Act.LOAD, Act.STORE)]
    reach = memory * MAX_HEADER
    near = (each for each in touches if abs(each.start - start) < reach)
    stray = next((each for each in near if not 0 <= each.start - start < memory), None)
    if stray is None or not start:
        return
    offset = stray.start - start
    header = case.pictures[0].layout.header.size if 0 in case.pictures else 0
    xors = [each for each in case.history.lines(case.wrong_call) if "^" in case.source(each)]
    for size in (case.script.block_size << order for order in range(memory.bit_length())):
        if memory <= 4 * size < 4 * memory and 0 <= offset - size * header < header:
            text = f"It reaches offset {offset}, near {header} times {size_text(size)}, and your"
            text += f" header has {header} bytes. Adding n to a pointer moves it by n objects."
            clues = list(sources(case, stray.places, case.step, Weight.CAUGHT))
            yield Lead(text, [Clue(stray.places[0], Weight.TESTED, "reaches that offset"), *clues])
        elif offset < 0 <= stray.start - (start ^ size) < MAX_HEADER and xors:
            text = f"It reaches offset {offset}, and the arena's address XOR {size_text(size)} is"
            text += f" offset {(start ^ size) - start}. Buddies differ in one bit of their offsets,"
            clues = [Clue(xors[0], 2 * Weight.CAUGHT, "computes an XOR")]
            yield Lead(f"{text} and not of their addresses.", clues)
