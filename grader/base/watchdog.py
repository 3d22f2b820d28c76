"""Telling a stuck call from a slow one, by the pulse that native/host/guard.c keeps.

Time counts only while the submission computes or sleeps. Waiting for a processor is free, so a busy
machine changes no verdict.
"""

from __future__ import annotations

import math
import os
import signal
from contextlib import suppress
from ctypes import sizeof
from pathlib import Path

from grader.base.protocol import Pulse, Watch

POLL_SECONDS = 0.02
GRACE_POLLS = 500  # for the handler of a process that was told to stop


def usage(process: int) -> tuple[float, bool]:
    """Its processor seconds, and whether it is asleep. Without /proc, all time counts as sleep."""
    try:
        fields = Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), fields[0] in b"ST"
    except (OSError, IndexError):
        return 0, True


class Watchdog:
    def __init__(
        self, library: Path, folder: Path, call_seconds: float, test_seconds: float = math.inf
    ) -> None:
        self.file = folder / "watch"
        self.file.write_bytes(b"")
        self.environment = {"MEMTEST_SUBMISSION": str(library), "MEMTEST_WATCH": str(self.file)}
        self.call_seconds, self.test_seconds = call_seconds, test_seconds
        self.follow(0)

    def follow(self, process: int) -> None:
        self.process, self.beats, self.polls_since_stop = process, 0, 0
        self.slept = self.call_began = 0.0
        self.has_hung = self.is_too_slow = False

    def read_bytes(self, count: int) -> bytes:
        with self.file.open("rb") as stream:
            return stream.read(count).ljust(count, b"\0")

    def read(self) -> Watch:
        return Watch.from_buffer_copy(self.read_bytes(sizeof(Watch)))

    def poll(self) -> None:
        pulse = Pulse.from_buffer_copy(self.read_bytes(sizeof(Pulse)))
        if pulse.process != self.process:
            self.follow(pulse.process)
        if self.process == 0:
            return
        computed, is_asleep = usage(self.process)
        if is_asleep and not pulse.is_waiting:
            self.slept += POLL_SECONDS
        spent = computed + self.slept
        if pulse.beats != self.beats or pulse.beats % 2 == 0:
            self.beats, self.call_began = pulse.beats, spent
        if self.has_hung or self.is_too_slow:
            self.polls_since_stop += 1
            if self.polls_since_stop == GRACE_POLLS:
                self.send(signal.SIGKILL)
            return
        self.has_hung = spent - self.call_began > self.call_seconds
        self.is_too_slow = spent > self.test_seconds and not self.has_hung
        if self.has_hung or self.is_too_slow:
            self.send(signal.SIGXCPU)

    def send(self, number: int) -> None:
        """Only to a process that was given this watch: the submission can write over the file."""
        with suppress(OSError, OverflowError):
            if os.path.isdir("/proc"):
                if os.fsencode(self.file) not in Path(f"/proc/{self.process}/maps").read_bytes():
                    return
            os.kill(self.process, number)
