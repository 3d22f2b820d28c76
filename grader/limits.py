"""Running a compiler or a submission within limits of time, memory and output."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from grader.watchdog import POLL_SECONDS, Watchdog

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


@dataclass(frozen=True)
class Outcome:
    status: int | None  # None if it ran out of time
    output: str  # the start of it


def wait(process: subprocess.Popen[bytes], seconds: float, watchdog: Watchdog | None) -> int | None:
    for _ in range(int(seconds * WALL_FACTOR / POLL_SECONDS)):
        if stopping.is_set():
            raise KeyboardInterrupt
        with suppress(subprocess.TimeoutExpired):
            return process.wait(POLL_SECONDS)
        if watchdog is not None:
            watchdog.poll()
    return None


def run_limited(
    command: list[str], folder: Path, seconds: float, watchdog: Watchdog | None = None
) -> Outcome:
    """A watchdog keeps the time itself. Without one, `seconds` limits the processor time."""
    limits = [f"--as={MEMORY_BYTES}", f"--fsize={OUTPUT_BYTES}", "--core=0"]
    limits += [f"--cpu={round(seconds)}"] if watchdog is None else []
    environment = {name: value for name, value in os.environ.items() if not name.startswith(HIDDEN)}
    environment.update(watchdog.environment if watchdog else {}, LC_ALL="C", TMPDIR=str(folder))
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [PRLIMIT, *limits, "--", *command] if PRLIMIT else command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            status = wait(process, seconds, watchdog)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        return Outcome(status, os.pread(output.fileno(), KEPT_BYTES, 0).decode(errors="replace"))
