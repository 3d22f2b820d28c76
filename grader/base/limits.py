"""How much time and memory a submission gets."""

from __future__ import annotations

import math
import os
import threading
import time
from contextlib import contextmanager
from typing import Iterator

CALL_SECONDS = 3.0
TOOL_SECONDS = 30  # of processor time
DEADLINE_SECONDS = 480  # for one submission; Gradescope stops at 600
MEMORY_BYTES = 2 << 30
OUTPUT_BYTES = 64 << 20
CORES = len(os.sched_getaffinity(0))

# Set when the grader is interrupted, to end what its other threads are running.
stopping = threading.Event()

# Each thread's deadline, by time.monotonic.
local = threading.local()


def current_deadline() -> float:
    return getattr(local, "end", math.inf)


@contextmanager
def deadline(end: float) -> Iterator[None]:
    """Whatever this thread runs meanwhile is stopped at `end`."""
    before, local.end = current_deadline(), end
    try:
        yield
    finally:
        local.end = before


def is_past_deadline() -> bool:
    return time.monotonic() > current_deadline()
