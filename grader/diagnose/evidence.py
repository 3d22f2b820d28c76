"""What one run left in the watch (see native/host/protocol.h), and its failure in words."""

from __future__ import annotations

import os
import signal
from dataclasses import dataclass
from functools import cached_property
from typing import Iterable, TypeVar

from grader.base import protocol
from grader.base.limits import MEMORY_BYTES
from grader.base.protocol import MAX_FRAMES, Call, LogEntry, Fault, Harm, Operation, Reply, Verdict
from grader.base.text import counted
from grader.base.watchdog import Watchdog
from grader.compile.library import Library
from grader.diagnose.inside.snapshots import Snapshot
from grader.diagnose.places import Place, places_of_each
from grader.diagnose.scripts import MAX_SIZE, Move, Script

PRINTED_LINES = 4
PRINTED_COLUMNS = 100
PRINTS = "It prints in nearly every call, which is slow: take the printing out"
FAULTS: dict[int, str] = {
    Fault.EXCEPTION: "an uncaught exception",
    Fault.ASSERT: "a failed assert",
    Fault.EXIT: "a call of exit; return NULL instead",
    Fault.STOPPED: "a hang: the call does not return",
}

Entry = TypeVar("Entry")


@dataclass(frozen=True)
class Access:
    harm: int
    step: int
    subject: int
    offset: int
    key: tuple[int, ...]
    places: list[Place]  # never empty


def harm_key(access: protocol.Access) -> tuple[int, ...]:
    """Equal for the same harm at the same place in the code. The first frame is the hook's."""
    return access.harm, *access.frames[1 : 3 if access.harm == Harm.INDEX else 2]


def unrolled(ring: Iterable[Entry], count: int) -> list[Entry]:
    """What a ring holds after `count` entries, the oldest first."""
    entries = list(entry for entry, _ in zip(ring, range(count)))
    turn = count % len(entries) if entries else 0
    return entries[turn:] + entries[:turn]


class Evidence:
    """A faulty submission can write over the watch, so nothing here trusts it."""

    def __init__(self, library: Library, watchdog: Watchdog, is_cut_off: bool = False) -> None:
        self.is_cut_off = is_cut_off  # by the submission's deadline
        self.library, self.watchdog, self.watch = library, watchdog, watchdog.read()
        watch = self.watch
        self.verdict = Verdict(watch.verdict if watch.verdict < len(Verdict) else 0)
        self.has_hung = watch.fault == Fault.STOPPED or watchdog.has_hung
        self.step: int = watch.call_count - 1  # the last that was begun; the creation is step 0
        self.arena_bytes: int = watch.arena_bytes
        self.touched: int | None = watch.touched if watch.has_touched else None
        self.snapshots: list[Snapshot] = []  # if its inside was read
        self.events: list[LogEntry] = []  # if the probe kept them
        self.first_gap = 0  # the number of the first event that was not kept, or 0
        self.plan, self.got = os.fsdecode(watch.plan), os.fsdecode(watch.got)
        self.expected = os.fsdecode(watch.expected)

        # The stack runs out at any line of a recursion, so the call that repeats stands for it.
        frames = [frame for frame in watch.frames if frame]
        repeated = sorted(frame for frame in set(frames) if frames.count(frame) > 2)
        is_deep = watch.signal == signal.SIGSEGV and len(frames) == MAX_FRAMES
        self.is_recursion = is_deep and bool(repeated)
        seen = watch.accesses[: min(watch.access_count, len(watch.accesses))]
        traces = [[frame for frame in access.frames if frame] for access in seen]
        self.places, *located = places_of_each(
            library, [repeated if self.is_recursion else frames, *traces]
        )
        self.accesses = [
            Access(
                access.harm, access.step, access.subject, access.offset, harm_key(access), places
            )
            for access, places in zip(seen, located)
            if places
        ]

    @property
    def has_failed(self) -> bool:
        return self.verdict not in (Verdict.SOUND, Verdict.SKIPPED)

    @property
    def prints_at_every_call(self) -> bool:
        return bool(self.watch.output_count >= self.watch.call_count > 1)

    @cached_property
    def calls(self) -> dict[int, Call]:
        """The calls that the watch still holds, by step."""
        calls = unrolled(self.watch.calls, self.watch.call_count)
        return dict(enumerate(calls, self.watch.call_count - len(calls)))

    @cached_property
    def offsets(self) -> dict[int, int]:
        return {step: call.offset for step, call in self.calls.items() if call.reply == Reply.BLOCK}

    @cached_property
    def script(self) -> Script:
        """A script that repeats `calls`."""
        moves = (
            Move(call.operation, call.block, min(call.size, MAX_SIZE))
            for call in self.calls.values()
            if call.operation != Operation.CREATE
        )
        return Script(self.watch.sizes.basic, self.watch.sizes.memory).with_moves(moves)

    @property
    def can_be_repeated(self) -> bool:
        return 0 in self.calls and self.script.memory_size > 0 and not self.watchdog.is_too_slow

    def seen(self, *harms: Harm) -> list[Access]:
        return [access for access in self.accesses if access.harm in harms]

    def last_printed(self) -> list[str]:
        text = bytes(unrolled(self.watch.output, self.watch.output_count)).decode(errors="replace")
        lines = [f"| {line[:PRINTED_COLUMNS]}" for line in text.splitlines() if line.strip()]
        return ["It last printed:", *lines[-PRINTED_LINES:]] if lines else []

    def fault_text(self) -> str:
        if self.watchdog.is_too_slow:
            seconds = self.watchdog.test_seconds
            text = f"too slow: its calls return, but take over {seconds:g} seconds in all"
            return f"{text}. {PRINTS}" if self.prints_at_every_call else text
        if self.is_recursion:
            return "a crash, deep in a recursion that may have no end"
        if self.watch.fault != Fault.SIGNAL or self.watch.signal not in signal.valid_signals():
            fault = Fault.STOPPED if self.has_hung else self.watch.fault
            return FAULTS.get(fault, "an early end of the process")
        text = f"a crash: {signal.strsignal(self.watch.signal)}"
        if self.touched is not None and abs(self.touched) < 1 << 32:
            text += f". It touched offset {self.touched} of an arena of {self.arena_bytes} bytes"
        return text

    def failure_text(self, other: str) -> str:
        """`other` names the live block that was overlapped or changed."""
        arena = "the arena"
        if self.arena_bytes:
            arena = f"the {counted(self.arena_bytes, 'byte')} taken from the system"
        last = self.calls.get(self.step)
        outside = f"the block does not lie inside {arena}"
        if last and last.size > self.arena_bytes > 0:
            outside = f"a request for more than {arena} is served, and not refused"
        text = {
            Verdict.UNFINISHED: self.fault_text(),
            Verdict.OVERLAP: f"overlapping blocks: {other} is still live there",
            Verdict.OUTSIDE: outside,
            Verdict.FROM_MALLOC: "memory that this alloc took from malloc or new",
            Verdict.CHANGED: f"a live block changed: byte {self.watch.byte} of {other}",
            Verdict.MISALIGNED: "that address is not a multiple of 8",
            Verdict.MISPLACED: f"no buddy system puts a block there: {self.misplacement(other)}",
            Verdict.STRAY: "it reaches outside its own memory",
            Verdict.KEPT: f"{arena} are not given back",
            Verdict.REFUSED: "it returns NULL"
            + (", though any buddy system has room" if self.step else ""),
        }.get(self.verdict, self.got)
        if self.watch.was_denied:
            text += f". Before that, the limit of {MEMORY_BYTES >> 20} MiB refused it memory"
        return text

    def misplacement(self, other: str) -> str:
        asked = self.calls[self.step].size if self.step in self.calls else 1
        size = 1 << (max(asked, self.watch.sizes.basic) - 1).bit_length()
        if self.watch.other.size:
            return f"its {size} bytes or more would overlap those reserved for {other}"
        return (
            f"it takes {size} bytes or more, and is no multiple of that away from the largest block"
        )
