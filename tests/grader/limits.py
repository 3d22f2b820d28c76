"""Running a compiler or a submission within limits of time, memory and output."""

import os
import signal
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

MEMORY_BYTES = 2 << 30
OUTPUT_BYTES = 64 << 20
KEPT_BYTES = 8192


@dataclass(frozen=True)
class Outcome:
    status: int | None  # None if it ran out of time
    head: str  # the start and the end of what it printed
    tail: str


def run_limited(command: list[str], folder: Path, seconds: float) -> Outcome:
    limits = ["prlimit", f"--as={MEMORY_BYTES}", f"--fsize={OUTPUT_BYTES}", "--core=0", "--"]
    # Check's own variables could make it skip the tests, or not fork for them.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("CK_")}
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            limits + command,
            cwd=folder,
            env=environment | {"LC_ALL": "C", "TMPDIR": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        status: int | None = None
        try:
            with suppress(subprocess.TimeoutExpired):
                status = process.wait(seconds)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        size = output.seek(0, os.SEEK_END)
        head, tail = (
            os.pread(output.fileno(), KEPT_BYTES, start).decode(errors="replace")
            for start in (0, max(0, size - KEPT_BYTES))
        )
    return Outcome(status, head, tail)
