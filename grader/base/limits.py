"""How much time and memory a submission gets."""

from __future__ import annotations

import math
import os
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Iterator

CALL_SECONDS = 3.0
TOOL_SECONDS = 30  # of processor time
DEADLINE_SECONDS = 480  # for one submission; Gradescope stops at 600
OUTPUT_BYTES = 64 << 20
MOST_MEMORY, LEAST_MEMORY = 2 << 30, 256 << 20  # for one process
OWN_MEMORY = 128 << 20  # for the grader itself


def group_limits(root: Path, *names: str) -> list[list[int]]:
    """The numbers in these files of our control group, and of each group around it. A group without
    a limit has "max" or -1 there."""
    folders = set()
    with suppress(OSError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            for path in [Path(group), *Path(group).parents]:
                folders.add(root / "sys/fs/cgroup" / controllers / path.relative_to("/"))
    found = []
    for folder in folders:
        with suppress(OSError, ValueError):
            words = [word for name in names for word in (folder / name).read_text().split()]
            found.append(list(map(int, words)))
    return [numbers for numbers in found if numbers and min(numbers) > 0]


def share_of_machine(root: Path, cores: int, memory: int) -> tuple[int, int]:
    """How many students to grade at once, and the memory for each process. A container sees all of
    its host's cores and memory, and is killed if it uses them."""
    quotas = group_limits(root, "cpu.max")
    quotas += group_limits(root, "cpu.cfs_quota_us", "cpu.cfs_period_us")
    caps = group_limits(root, "memory.max") + group_limits(root, "memory.limit_in_bytes")
    memory = min([memory, *(cap[0] for cap in caps)])
    cores = min(cores, max(1, memory >> 30), *(math.ceil(time / span) for time, span in quotas))
    processes = 2 * cores - 1  # all students but one may be compiling while each core runs an item
    return cores, min(MOST_MEMORY, max(LEAST_MEMORY, (memory - OWN_MEMORY) // processes))


PHYSICAL_MEMORY = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
CORES, MEMORY_BYTES = share_of_machine(Path("/"), len(os.sched_getaffinity(0)), PHYSICAL_MEMORY)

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
