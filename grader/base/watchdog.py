"""Telling a stuck call from a slow one, and reading what host/guard.c wrote of a fault.

Time counts only while the submission computes or sleeps. Waiting for a processor is free, so a busy
machine changes no verdict.
"""

from __future__ import annotations

import os
import signal
import struct
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

CALL_SECONDS = 3.0
POLL_SECONDS = 0.05
GRACE_POLLS = 200  # for the handler of a process that was told to stop
MAX_FRAMES = 32
LAYOUT = struct.Struct(f"=6Q{MAX_FRAMES}Q8192s")


class Fault(IntEnum):
    NONE = 0
    SIGNAL = 1
    EXCEPTION = 2
    ASSERT = 3
    EXIT = 4


@dataclass(frozen=True)
class Watch:
    beats: int
    process: int
    fault: int
    signal: int
    is_waiting: bool
    signs: int
    frames: list[int]
    note: str
    is_recursion: bool


def usage(process: int) -> tuple[float, bool]:
    """Its processor seconds, and whether it is asleep. Without /proc, all time counts as sleep."""
    try:
        fields = Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), fields[0] in b"ST"
    except (OSError, IndexError):
        return 0, True


class Watchdog:
    def __init__(self, library: Path, file: Path, call_seconds: float, test_seconds: float) -> None:
        file.write_bytes(bytes(LAYOUT.size))
        self.file = file
        self.environment = {"MEMTEST_SUBMISSION": str(library), "MEMTEST_WATCH": str(file)}
        self.call_seconds, self.test_seconds = call_seconds, test_seconds
        self.process = self.beats = self.polls_since_stop = 0
        self.slept = self.call_began = 0.0
        self.verdict = ""  # why the last process was stopped, if it was

    def read(self) -> Watch:
        data = self.file.read_bytes()[: LAYOUT.size].ljust(LAYOUT.size, b"\0")
        beats, process, fault, number, waiting, signs, *frames, note = LAYOUT.unpack(data)
        text = os.fsdecode(note.partition(b"\0")[0])
        # The stack runs out at any line of a recursion, so the call that repeats stands for it.
        frames = [at for at in frames if at]
        repeated = sorted(at for at in set(frames) if frames.count(at) > 2)
        is_recursion = number == signal.SIGSEGV and len(frames) == MAX_FRAMES and bool(repeated)
        frames = repeated if is_recursion else frames
        return Watch(beats, process, fault, number, waiting != 0, signs, frames, text, is_recursion)

    def poll(self) -> None:
        watch = self.read()
        if watch.process != self.process:
            self.process, self.beats, self.slept, self.verdict = watch.process, 0, 0.0, ""
            self.polls_since_stop = 0
        if self.process == 0:
            return
        computed, asleep = usage(self.process)
        self.slept += POLL_SECONDS * (asleep and not watch.is_waiting)
        spent = computed + self.slept
        if watch.beats != self.beats or watch.beats % 2 == 0:
            self.beats, self.call_began = watch.beats, spent
        if self.verdict:
            self.polls_since_stop += 1
            if self.polls_since_stop == GRACE_POLLS:
                self.send(signal.SIGKILL)
        elif spent - self.call_began > self.call_seconds:
            self.verdict = f"a hang: one call did not return in {self.call_seconds:g} seconds"
            self.send(signal.SIGXCPU)
        elif spent > self.test_seconds:
            self.verdict = (
                f"too slow: its calls return, but take over {self.test_seconds:g} seconds in all"
            )
            self.send(signal.SIGXCPU)

    def send(self, number: int) -> None:
        """Only to a process that was given this watch: the submission can write over the file."""
        with suppress(OSError, OverflowError):
            if os.path.isdir("/proc"):
                if os.fsencode(self.file) not in Path(f"/proc/{self.process}/maps").read_bytes():
                    return
            os.kill(self.process, number)

    def what_happened(self) -> str:
        watch = self.read()
        if self.verdict and watch.process == self.process:
            return self.verdict
        if watch.is_recursion:
            return "a crash, deep in a recursion that may have no end"
        if watch.fault == Fault.SIGNAL and watch.signal in signal.valid_signals():
            return f"a crash: {signal.strsignal(watch.signal)}"
        words: dict[int, str] = {
            Fault.EXCEPTION: "an uncaught exception",
            Fault.ASSERT: "a failed assert",
            Fault.EXIT: "a call of exit; return NULL instead",
        }
        return words.get(watch.fault, "an early end of the process")
