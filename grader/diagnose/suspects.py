"""Finding the lines behind a wrong call, with no knowledge of the design. Each function here yields
one kind of clue."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from grader.base.protocol import MAX_HEADER, Act, Change, Harm, Operation, Reply, Verdict
from grader.base.text import counted
from grader.diagnose.case import Case
from grader.diagnose.clues import Clue, Weight
from grader.diagnose.evidence import Access
from grader.diagnose.experiments import branches, stores, unwritten
from grader.diagnose.harms import UNDEFINED, harm_text
from grader.diagnose.history import Deed
from grader.diagnose.maps import Extent
from grader.diagnose.places import Place
from grader.diagnose.reading import NAME, argument_lines, last_lines, return_line, sources
from grader.diagnose.scripts import block_name, power_above

LOOP_STRETCHES = 200
LAST_LOADS = 2
FOLDED = re.compile("bool-compare|tautological")
HARMLESS = "return-type", "unused-value", "implicit-function-declaration"  # as a rule


# ---- What the compiler's checks and the witness saw


def harms(case: Case) -> Iterator[Clue]:
    """Blames bad accesses, the first one most, since it may have caused the rest. One that passing
    runs also make is skipped, unless it is an overrun that is shown to cause the failure."""
    weight: float = Weight.CAUGHT + 1
    seen = [each for each in case.evidence.accesses if each.step <= case.last_step]
    seen = [each for each in seen if each.harm not in (Harm.TAKING, Harm.WRONG_DELETE)]
    overruns = [each for each in seen if each.harm == Harm.WRITES_OUTSIDE]
    takings = {each.subject: each for each in case.evidence.seen(Harm.TAKING)}
    needs_room = bool(overruns) and case.passes_with(Change.ROOM, 1)
    for access in seen:
        is_proved = access in overruns[:1] and (needs_room or case.failure.verdict == Verdict.STRAY)
        if access.key in case.contrast.harms and not is_proved:
            continue
        if access.step > case.step > 0 and access.harm not in UNDEFINED:
            continue  # the copy only trips over the damage
        own = weight if access.step <= case.step or case.step == 0 else weight / 3
        is_elsewhere = access.step != case.step and access.step in case.evidence.calls
        when = f", in {case.call(access.step)}" if is_elsewhere else ""
        yield Clue(access.places[0], own, harm_text(access, case.evidence) + when)
        yield from sources(case, access.places, access.step, own / 2)
        taking = takings.get(access.subject) if access in overruns else None
        if taking and (is_proved or access.subject < case.script.memory_size):
            yield Clue(taking.places[0], 1.5 * own, f"takes only {counted(taking.subject, 'byte')}")
        if access.harm in (Harm.READS_LIVE, Harm.READS_STALE, Harm.WRITES_LIVE):
            yield from handing_out(case, access, own)
        weight /= 3


def handing_out(case: Case, access: Access, weight: float) -> Iterator[Clue]:
    """If the allocator uses bytes of a block it handed out, that block may cover its own data."""
    for step, call in case.evidence.calls.items():
        if call.reply != Reply.BLOCK or call.block != access.subject:
            continue
        start = case.evidence.watch.arena_start + call.offset + access.offset
        own = case.history.of(Act.STORE, range(step, step + 1))
        if not any(store.touches(start) for store in own) or step >= access.step:
            return
        fact = f"{block_name(call.block)}, which covers bytes that this call stored for itself"
        if access.offset < min(MAX_HEADER, call.size // 2 + MAX_HEADER // 2):
            yield from (Clue(each, weight, f"returns {fact}") for each in return_line(case, step))
        else:
            users = argument_lines(case, step, 0)[:2]
            yield from (Clue(each, weight / 2, f"uses the size of {fact}") for each in users)


def warnings(case: Case) -> Iterator[Clue]:
    """Blames the compiler's warnings on lines that the wrong call ran."""
    lines = case.history.lines(case.wrong_call)
    for message in case.probe.library.messages:
        # A test whose result the compiler knows leaves no code, so the lines around it must do.
        reach = 2 if FOLDED.search(message.name) else 0
        near = [each for each in lines if abs(each.line - message.line) <= reach]
        near = [each for each in near if each.file == message.file]
        place = replace(near[0], line=message.line) if near else None
        if place and message.is_serious and message.name not in HARMLESS:
            yield Clue(place, Weight.TESTED, f"gets a warning: {message.text}")
        elif place and message.name == "return-type" and gave_a_wrong_answer(case):
            if not return_line(case, case.step):
                yield Clue(place, Weight.CAUGHT, "ends the function without a value")


def hidden_names(case: Case) -> Iterator[Clue]:
    """A local variable hides another, which the wrong call reads though nothing has written it."""
    created = {(each.file, each.line): each for each in case.history.lines(range(1))}
    loads = case.history.of(Act.LOAD, case.in_doubt) if case.history.is_whole(case.step) else []
    for message in case.probe.library.messages:
        place = created.get((message.file, message.line))
        if place is None or message.name != "shadow":
            continue
        text = case.source(place)
        for name in re.findall(r"(\w+)\s*(?:=|;)", text)[:1]:
            readers = (each for each in loads if name in NAME.findall(case.source(each.places[0])))
            for load in readers:
                if not case.history.last_write(load.start, load.size, load.number):
                    fact = f"declares a new {name}, which hides the one that line"
                    fact += f" {load.places[0].line} reads; nothing writes that one"
                    yield Clue(place, 2 * Weight.CAUGHT, fact)
                    return


# ---- Contrast


def rare_lines(case: Case) -> Iterator[Clue]:
    """Blames lines that ran here but in no passing run: the earlier and the fewer, the more. The
    failing request's lines count a little too, since an allocator may merge only then."""
    contrast, flow = case.contrast, case.history.flow
    usual: dict[Place, int] = {}
    for start, count in contrast.stretches.items():
        for place in flow[start].lines if start in flow else []:
            usual[place] = max(count, usual.get(place, 0))
    for step, weight in {case.last_step: Weight.SEEN, case.step: 2 * Weight.SEEN}.items():
        steps, call = range(step, step + 1), case.call(step)
        every = list(dict.fromkeys(case.history.lines(steps)))
        ran = list(filter(case.is_code, every)) or every[:1]
        new = [place for place in ran if place not in usual] if contrast.runs else []
        for rank, place in enumerate(new):
            share = 0.95**rank / (1 + len(new)) ** 0.5
            yield Clue(place, weight * share, f"runs in {call}, and in no sound call")
        storing = {deed.places[0] for deed in case.history.of(Act.STORE, steps)}
        for place in ran if step == case.step else []:
            rarity = 1.01 - usual.get(place, 0) / max(1, contrast.runs)
            yield Clue(place, rarity * (1 if place in storing else 0.7), f"runs in {call}")


def earlier_writes(case: Case) -> Iterator[Clue]:
    """Blames the lines of earlier calls that wrote the last values that the wrong call read."""
    history, weight = case.history, Weight.SEEN if case.doubts_the_creation else Weight.NEAR - 0.5
    step = case.last_step if case.doubts_the_creation else case.step
    loads = history.of(Act.LOAD, range(step, step + 1)) if history.is_whole(step) else []
    start, size = case.evidence.watch.arena_start - MAX_HEADER, case.evidence.arena_bytes
    in_arena = [each for each in loads if each.touches(start, size + MAX_HEADER)]
    for load in in_arena[:1]:
        write = history.last_write(load.start, load.size, load.number)
        if write is None or write.act == Act.FILL:
            yield from misread_header(case, load)
    distinct = list({each.start: each for each in in_arena or loads}.values())
    for load in distinct[-LAST_LOADS:]:
        write = history.last_write(load.start, load.size, load.number)
        if write and write.places and write.step < max(1, case.step):
            fact = f"wrote, in {case.call(write.step)}, what line {load.places[0].line} reads"
            yield Clue(write.places[0], weight, fact)


def misread_header(case: Case, load: Deed) -> Iterator[Clue]:
    """The call's first load in the arena is of bytes that the allocator did not write."""
    fact = f"reads {counted(load.size, 'byte')} at offset"
    fact += f" {load.start - case.evidence.watch.arena_start}, where it has stored nothing"
    yield Clue(load.places[0], Weight.SEEN, fact)
    yield from sources(case, load.places, load.step, Weight.NEAR + 1)
    call = case.evidence.calls[load.step]
    if call.operation == Operation.FREE:
        steps = [step for step, at in case.evidence.offsets.items() if at == call.offset]
        for place in return_line(case, max(step for step in steps if step < load.step)):
            yield Clue(place, Weight.SEEN, f"returned {block_name(call.block)}")
    elif case.doubts_the_creation:
        yield from last_lines(case, 0, Weight.SEEN)


# ---- Where it ends


def loop(case: Case) -> list[Place]:
    """The lines that a call that hangs runs again and again, in the outermost function."""
    deeds = case.history.of(Act.STRETCH, case.in_doubt[-1:])[-LOOP_STRETCHES:]
    if len(deeds) < LOOP_STRETCHES:  # it sleeps, or loops where no hook sees it
        return []
    depth = min(len(deed.callers) for deed in deeds)
    outer = (case.history.flow[deed.start] for deed in deeds if len(deed.callers) == depth)
    return sorted({line for each in outer for line in each.lines}, key=lambda place: place.line)


def ending(case: Case) -> Iterator[Clue]:
    """Where the failing request crashed, hung, or gave its answer."""
    evidence, step = case.evidence, case.last_step
    weight: float = Weight.TESTED if case.failure.is_direct else Weight.NEAR + 1
    if evidence.has_hung and step == evidence.step and (lines := loop(case)):
        yield from (Clue(place, weight, "is in the loop that never ends") for place in lines)
    elif evidence.places and step == evidence.step:
        yield Clue(evidence.places[0], weight, f"is where {case.call(step)} fails")
        yield from sources(case, evidence.places, step, weight / 2)
    elif gave_a_wrong_answer(case):
        is_mere_messenger = evidence.verdict in (Verdict.OVERLAP, Verdict.REFUSED)
        weight = Weight.SEEN if is_mere_messenger else Weight.TESTED
        for place in return_line(case, step):
            yield Clue(place, weight, "returns that answer")
            yield from sources(case, [place], step, weight / 4)


def gave_a_wrong_answer(case: Case) -> bool:
    return case.failure.is_direct and case.evidence.calls[case.last_step].reply != Reply.NONE


def unfinished(case: Case) -> Iterator[Clue]:
    """Clues for a free that fails to make memory available, as when merging stops too soon."""
    lines = [each for each in case.history.lines(case.wrong_call) if case.is_code(each)]
    if case.script.last.operation != Operation.FREE or case.failure.is_direct or not lines:
        return
    yield from last_lines(case, case.step, Weight.NEAR + 1)
    if case.is_loss and case.has_whole_map and not case.after.gaps():
        freed = case.evidence.calls[case.step].offset
        sizes = [each.size for each in case.after.blocks if each.overlaps(Extent(freed, 1))]
        asked = [each.size for each in case.script if each.block == case.script.last.block][0]
        own_size = max(power_above(asked + 1), case.script.least_block)
        merges = (max(sizes, default=0) // own_size).bit_length() - 1
        xors = [each for each in lines if "^" in case.source(each)]
        if xors and len(xors) > merges:
            yield Clue(xors[-1], Weight.NEAR + 1, "computes an XOR, and no merge follows")


def arena(case: Case) -> Iterator[Clue]:
    """Blames the line that took the arena, if it is never given back or has a wrong size."""
    evidence, memory = case.evidence, case.script.memory_size
    takings = evidence.seen(Harm.TAKING)
    own = [each for each in takings if each.subject == evidence.arena_bytes]
    taking = max(own or takings, key=lambda access: access.subject, default=None)
    if taking and case.failure.verdict == Verdict.KEPT:
        yield Clue(taking.places[0], Weight.TESTED, "takes the arena")
        for place in case.history.lines(case.wrong_call)[:1]:
            yield Clue(place, Weight.CAUGHT, "begins the clean-up, which keeps the arena")
    elif taking and case.step <= 1:
        is_multiple = taking.subject % memory == 0 and taking.subject > 4 * memory
        if is_multiple or sum(each.subject for each in takings) < memory:
            text = f"takes {counted(taking.subject, 'byte')} for a memory size of {memory}"
            yield Clue(taking.places[0], Weight.TESTED, text)


def find_clues(case: Case) -> list[Clue]:
    seen = harms, warnings, ending, unfinished, arena, rare_lines, earlier_writes
    return [clue for kind in (*seen, unwritten, branches, stores) for clue in kind(case)]
