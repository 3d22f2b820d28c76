"""Naming the classic mistakes. Each needs its evidence, for which it may ask the allocator more."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from grader.base.protocol import MAX_HEADER, Harm, Operation, Verdict
from grader.base.text import counted
from grader.diagnose.evidence import Evidence
from grader.diagnose.scripts import Script

Ask = Callable[[Script], "Evidence | None"]
PARTS = 8


@dataclass(frozen=True)
class Mistake:
    name: str  # the same for all failures that it explains
    text: str
    is_sure: bool = True


def fresh(evidence: Evidence, *sizes: int) -> Script:
    script = Script(evidence.script.block_size, evidence.script.largest_block)
    for size in sizes:
        script.request(size)
    return script


def short_arena(evidence: Evidence, _: Ask) -> Mistake | None:
    memory = evidence.script.memory_size
    overrun = [each.subject for each in evidence.seen(Harm.WRITES_OUTSIDE, Harm.READS_OUTSIDE)]
    is_outside = evidence.verdict is Verdict.OUTSIDE or evidence.touched is not None
    takings = evidence.seen(Harm.TAKING)
    if evidence.arena_bytes >= memory or any(taking.subject >= memory for taking in takings):
        return None
    for taking in takings:
        if taking.subject in overrun or (taking.subject == evidence.arena_bytes and is_outside):
            hint = " new char(n) is one char with the value n; an array is new char[n]."
            return Mistake(
                "short arena",
                (
                    f"The constructor took {counted(taking.subject, 'byte')}, at"
                    f" {taking.places[0]}, but"
                    f" was asked for {memory}.{hint if taking.subject == 1 else ''}"
                ),
            )
    return None


def unrounded_arena(evidence: Evidence, _: Ask) -> Mistake | None:
    arena, outside = evidence.arena_bytes, evidence.seen(Harm.WRITES_OUTSIDE)
    reach = [each.offset for each in outside if each.subject == arena] + [evidence.touched or 0]
    if evidence.verdict is Verdict.OUTSIDE and evidence.step in evidence.offsets:
        reach.append(evidence.offsets[evidence.step] + evidence.script.moves[-1].size - 1)
    if arena & (arena - 1) and any(arena <= at < 1 << arena.bit_length() for at in reach):
        return Mistake(
            "unrounded arena",
            (
                f"The constructor took {arena} bytes, which is no power of two, but the allocator"
                " uses more. If you round the memory size up, take that much too."
            ),
        )
    return None


def wrong_unit(evidence: Evidence, ask: Ask) -> Mistake | None:
    advice = "Adding n to a pointer moves it by n objects; cast it to char * to count in bytes."
    half = evidence.script.largest_block // 2
    for size in half, 2 * half:
        times, rest = divmod(evidence.touched or 0, size)
        if 4 <= times <= MAX_HEADER and rest < MAX_HEADER and evidence.arena_bytes < 2 * size + 1:
            text = (
                f"It touched offset {evidence.touched}, which is {times} times as far as the middle"
                " of the arena."
            )
            return Mistake("wrong unit", f"Pointer arithmetic in the wrong unit. {text} {advice}")
    answer = ask(fresh(evidence, half + 1))  # which needs the block at offset 0
    if answer and answer.arena_bytes == 2 * half:
        depth = answer.offsets.get(1, 0)
        if MAX_HEADER < depth <= MAX_HEADER**2:
            is_square = round(depth**0.5) ** 2 == depth
            text = f"The pointer that alloc returns lies {depth} bytes into its block"
            if is_square:
                text = f"Pointer arithmetic in the wrong unit. {text}. {advice}"
            else:
                text += f", but a header may have {MAX_HEADER} at most."
            return Mistake("wrong unit", text)
    return None


def header_returned(evidence: Evidence, ask: Ask) -> Mistake | None:
    reads = evidence.seen(Harm.READS_STALE, Harm.READS_LIVE)
    if not any(read.offset < MAX_HEADER for read in reads):
        return None
    script = fresh(evidence, MAX_HEADER)
    script.release(0)
    answer = ask(script)
    if (
        answer
        and answer.offsets.get(1, 1) % script.block_size == 0
        and answer.seen(Harm.READS_STALE)
    ):
        return Mistake(
            "header returned",
            (
                "alloc returns the header's own address, so the program writes over the header. "
                "Return the address just after it, and step back to it in free."
            ),
        )
    return None


def no_room_for_header(evidence: Evidence, ask: Ask) -> Mistake | None:
    """A request of a power of two then reaches into the next block, or out of the arena."""
    whole = evidence.script.largest_block
    for size, count in (whole, 1), (whole // 4, 2):
        answer = ask(fresh(evidence, *[size] * count))
        if not answer or answer.arena_bytes != whole or not answer.offsets:
            continue
        header = answer.offsets[1] % size
        is_hurt = answer.verdict in (Verdict.OUTSIDE, Verdict.OVERLAP) or any(
            harm.offset >= size - header for harm in answer.seen(Harm.READS_LIVE, Harm.WRITES_LIVE)
        )
        if 0 < header <= MAX_HEADER and is_hurt and 0 <= answer.offsets[1] < whole:
            return Mistake(
                "no room for the header",
                (
                    f"No room is left for the header: a request of {size} bytes gets a block of"
                    f" just {size}, though the first {header} are the header. Add the header's size"
                    " to the request before you round it up."
                ),
            )
    return None


def wasted_blocks(evidence: Evidence, ask: Ask) -> Mistake | None:
    """A fresh arena must serve PARTS equal parts of itself."""
    part = evidence.script.largest_block // PARTS
    if evidence.verdict is not Verdict.REFUSED or part < max(
        evidence.script.block_size, 2 * MAX_HEADER
    ):
        return None
    size = part - MAX_HEADER
    answer = ask(fresh(evidence, *[size] * PARTS))
    served = len(answer.offsets) if answer and answer.verdict is Verdict.REFUSED else 0
    if served == 0:
        return None
    facts = f"A fresh arena has room for {PARTS} requests of {size} bytes, but served {served}."
    if served == 1:
        advice = (
            "Alloc must halve a block until it is the smallest that fits, and list the other"
            " halves."
        )
        return Mistake("no split", f"It does not split. {facts} {advice}")
    script = fresh(evidence, *[size] * served)
    script.release(*range(served))
    script.request(PARTS * part - MAX_HEADER)
    again = ask(script)
    if again and again.verdict is Verdict.SOUND:
        advice = "Check how alloc rounds a request up, and that it splits all the way down."
        return Mistake(
            "twice the size", f"A request took a block of twice its size. {facts} {advice}"
        )
    advice = "Check how alloc rounds a request up, and that each split lists the other half."
    return Mistake("wasted blocks", f"{facts} {advice}")


def missed_buddy(evidence: Evidence, ask: Ask) -> Mistake | None:
    """Two buddies are freed in an empty arena. The second free must read each buddy's header."""
    whole = evidence.script.largest_block
    for last in 0, 1:
        script = fresh(evidence, 1, 1)
        script.release(1 - last, last)
        script.request(whole - MAX_HEADER)
        answer = ask(script)
        if not answer or (answer.verdict, answer.step) != (Verdict.REFUSED, 5):
            continue
        least = abs(answer.offsets[1] - answer.offsets[2])
        header, looks = answer.offsets[1 + last] % least, answer.seen(
            Harm.LOOKING, Harm.READS_OUTSIDE
        )
        if (
            least & (least - 1)
            or not 0 < header <= MAX_HEADER
            or answer.arena_bytes != whole
            or not looks
        ):
            return None
        freed = answer.offsets[1 + last] - header
        sizes = [least << level for level in range((whole // least).bit_length() - 1)]
        buddies = [freed & -size ^ size for size in sizes]
        read = {look.offset - look.offset % least for look in looks}
        for level, (size, buddy) in enumerate(zip(sizes, buddies)):
            if buddy not in read:
                known = {freed, *buddies[:level]}
                strays = [look for look in looks if look.offset - look.offset % least not in known]
                text = (
                    f"Free never looks at the buddy of the {size} bytes at offset {freed & -size},"
                    f" which lies at offset {buddy}."
                )
                if strays:
                    text += (
                        f" It reads offset {strays[0].offset} instead, at {strays[0].places[0]}. A"
                        " buddy's offset is the block's offset XOR its size."
                    )
                elif level == 0:
                    text += " It must merge with a buddy on either side."
                else:
                    text += " After each merge it must try again, with the merged block."
                return Mistake("missed buddy", text)
    return None


def by_symptom(evidence: Evidence) -> Mistake | None:
    moves = evidence.script.moves
    has_frees = any(move.operation == Operation.FREE for move in moves)
    if evidence.verdict is Verdict.REFUSED and has_frees:
        name, text = (
            "loses memory",
            (
                "It loses memory: what was freed did not come back. Free must merge a block with"
                " its buddy, on either side and all the way up, and list the result."
            ),
        )
    elif evidence.verdict is Verdict.REFUSED and moves:
        name, text = (
            "refuses",
            (
                "Nothing had been freed yet, so look at alloc and the constructor. Check how alloc "
                "rounds a request up, that the whole arena starts out free, and that a refusal "
                "changes nothing."
            ),
        )
    elif evidence.verdict is Verdict.OVERLAP and has_frees:
        name, text = (
            "wrong merge",
            (
                "The overlap needs a free before it, so free probably merged what it should not. A "
                "buddy must be free and of the same size: one that is split does not count. The "
                "merged block starts at the lower of the two."
            ),
        )
    elif evidence.verdict is Verdict.OVERLAP and all(
        move.operation == Operation.ALLOC for move in moves
    ):
        name, text = (
            "stays listed",
            (
                "Nothing had been freed yet, so alloc probably left a block on its free list, or "
                "split a block at the wrong address."
            ),
        )
    elif evidence.verdict is Verdict.MISALIGNED:
        name, text = "misaligned", "Make the header's size a multiple of 8."
    else:
        return None
    return Mistake(name, text, is_sure=False)


def name_mistake(evidence: Evidence, ask: Ask) -> Mistake | None:
    if evidence.verdict is Verdict.MISALIGNED or evidence.has_hung:
        return by_symptom(evidence)
    suspects = [short_arena, unrounded_arena, wrong_unit, header_returned]
    is_refusal = evidence.verdict is Verdict.REFUSED
    for suspect in suspects + (
        [wasted_blocks, missed_buddy] if is_refusal else [no_room_for_header]
    ):
        if mistake := suspect(evidence, ask):
            return mistake
    return by_symptom(evidence)
