"""What a line was seen to do to memory that is not its own, in words."""

from __future__ import annotations

from grader.base.protocol import Family, Harm
from grader.base.text import counted
from grader.diagnose.evidence import Access, Evidence
from grader.diagnose.places import Place
from grader.diagnose.scripts import block_name

SHOWN_HAZARDS = 3
TAKERS = dict(zip(map(int, Family), ("malloc", "new", "new[]")))
GIVERS = dict(zip(map(int, Family), ("free", "delete", "delete[]")))
OUTSIDE = Harm.WRITES_OUTSIDE, Harm.READS_OUTSIDE
UNDEFINED: dict[int, str] = {
    Harm.OVERFLOW: "computes a number that does not fit its type",
    Harm.SHIFT: "shifts by a negative count, or out of its type's range",
    Harm.CAST: "turns a floating-point number into an integer that cannot hold it",
    Harm.INDEX: "uses an index outside an array or a vector",
}

# These are wrong even in a run that passes. A read of stale bytes need not be: a bit field does it.
ALARMS = *OUTSIDE, Harm.WRITES_LIVE, Harm.READS_LIVE, Harm.WRONG_DELETE


def harm_text(access: Access, evidence: Evidence, names_block: bool = True) -> str:
    harm, subject, offset = access.harm, access.subject, access.offset
    if harm in UNDEFINED:
        return UNDEFINED[harm]
    if harm == Harm.WRONG_DELETE:
        return (
            f"uses {GIVERS[offset]} on memory from {TAKERS[subject]}, which needs {GIVERS[subject]}"
        )
    if harm in OUTSIDE:
        verb = "writes" if harm == Harm.WRITES_OUTSIDE else "reads"
        what = f"{counted(subject, 'byte')} from malloc or new"
        what = f"the arena of {subject} bytes" if subject == evidence.arena_bytes else what
        return f"{verb} {'past' if offset >= 0 else 'before'} {what}, at offset {offset}"
    where = f": byte {offset} of {block_name(subject)}" if names_block else ""
    if harm == Harm.WRITES_LIVE:
        return f"writes into a live block{where}"
    return f"reads bytes that alloc handed to the program{where}"


def distinct_lines(accesses: list[Access]) -> list[Access]:
    first = {access.places[0]: access for access in reversed(accesses)}
    return [access for access in accesses if first[access.places[0]] is access]


def hazards_in(evidence: Evidence) -> dict[Place, str]:
    """Warnings for a run that passed. They name no block, since that run is not shown."""
    return {
        place: f"{place.file}:{place.line}: warning: {place.function} "
        + harm_text(access, evidence, names_block=False)
        for access in distinct_lines(evidence.seen(*ALARMS))[:SHOWN_HAZARDS]
        for place in access.places[:1]
    }
