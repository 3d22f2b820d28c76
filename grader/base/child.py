"""Running a compiler or a submission within limits of time, memory and output."""

from __future__ import annotations

import math
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterator

from grader.base.watchdog import POLL_SECONDS, Watchdog

MEMORY_BYTES = 2 << 30
OUTPUT_BYTES = 64 << 20
KEPT_BYTES = 1 << 16
TOOL_SECONDS = 30  # of processor time
WALL_FACTOR = 20  # the clock on the wall ends only what uses no processor time and is not watched
PRLIMIT = shutil.which("prlimit")

# Check's variables could make it skip the tests, and make's could change a student's flags.
HIDDEN = ("CK_", "MAKE", "MFLAGS", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "CC", "CXX")

# Set when the grader is interrupted, to end what its other threads are running.
stopping = threading.Event()


# Each thread's deadline, by time.monotonic.
local = threading.local()


@dataclass(frozen=True)
class Setting:
    """For a student's own make and program."""

    input: bytes = b""
    variables: dict[str, str] = field(default_factory=dict)
    wall_seconds: float | None = None
    limits_addresses: bool = True
    keeps_all: bool = False  # of the output


@dataclass(frozen=True)
class Outcome:
    status: int | None  # None if it ran out of time
    output: str  # the start of it
    has_read: bool  # any of its input
    is_past_deadline: bool

    @property
    def is_stopped(self) -> bool:
        """By one of the limits."""
        return self.status in (None, -signal.SIGKILL, -signal.SIGXCPU, -signal.SIGXFSZ)


@contextmanager
def deadline(end: float) -> Iterator[None]:
    """Whatever this thread runs meanwhile is stopped at `end`."""
    before, local.end = getattr(local, "end", math.inf), end
    try:
        yield
    finally:
        local.end = before


def is_past_deadline() -> bool:
    return time.monotonic() > getattr(local, "end", math.inf)


def wait(process: subprocess.Popen[bytes], seconds: float, watchdog: Watchdog | None) -> int | None:
    for _ in range(int(seconds / POLL_SECONDS)):
        if stopping.is_set():
            raise KeyboardInterrupt
        with suppress(subprocess.TimeoutExpired):
            return process.wait(POLL_SECONDS)
        if is_past_deadline():
            break
        if watchdog is not None:
            watchdog.poll()
    return None


def run_limited(
    command: list[str],
    folder: Path,
    seconds: float,
    watchdog: Watchdog | None = None,
    setting: Setting = Setting(),
) -> Outcome:
    """A watchdog keeps the time itself. Without one, `seconds` limits the processor time."""
    if stopping.is_set():
        raise KeyboardInterrupt
    limits = [f"--fsize={OUTPUT_BYTES}", "--core=0"]
    limits += [f"--as={MEMORY_BYTES}"] if setting.limits_addresses else []
    limits += [f"--cpu={math.ceil(seconds)}"] if watchdog is None else []
    variables = [f"{name}={value}" for name, value in setting.variables.items()]
    command = (
        ["env", *variables, *command] if variables else command
    )  # so prlimit does not get them
    environment = {name: value for name, value in os.environ.items() if not name.startswith(HIDDEN)}
    environment.update(watchdog.environment if watchdog else {}, LC_ALL="C", TMPDIR=str(folder))
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as given:
        os.pwrite(given.fileno(), setting.input, 0)
        process = subprocess.Popen(
            [PRLIMIT, *limits, "--", *command] if PRLIMIT else command,
            cwd=folder,
            env=environment,
            stdin=given,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            status = wait(process, setting.wall_seconds or seconds * WALL_FACTOR, watchdog)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        kept = os.pread(output.fileno(), OUTPUT_BYTES if setting.keeps_all else KEPT_BYTES, 0)
        has_read = os.lseek(given.fileno(), 0, os.SEEK_CUR) > 0
        return Outcome(
            status, kept.decode(errors="replace"), has_read, status is None and is_past_deadline()
        )
