"""Running trials on one library. The probe stays alive between them, and forks for each."""

from __future__ import annotations

import mmap
import os
import select
import subprocess
import tempfile
from contextlib import ExitStack
from ctypes import sizeof
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from grader.base.child import Setting, kill_all_of, start_limited
from grader.base.errors import ProbeError
from grader.base.limits import is_past_deadline, stopping
from grader.base.paths import listed_sources
from grader.base.protocol import KEPT_CALLS, MAX_EVENTS, MAX_HEADER, MAX_STRETCHES, Allowance
from grader.base.protocol import Change, Fault, Log, LogEntry, Scrutiny, Sizes, Trial, Verdict
from grader.base.protocol import Watch
from grader.base.watchdog import POLL_SECONDS, Watchdog
from grader.compile.library import Library
from grader.compile.toolchain import Toolchain
from grader.diagnose.evidence import Evidence, harm_key
from grader.diagnose.flow import Stretch, read_flow
from grader.diagnose.inside.layout import Layout, make_out
from grader.diagnose.inside.snapshots import Snapshot, inspecting
from grader.diagnose.inside.types import Types, read_types
from grader.diagnose.scripts import DEFAULTS, Draft, Script

STUCK_SECONDS, LEAST_STUCK_SECONDS = 1.0, 0.05  # of the watchdog
STUCK_AGAIN_SECONDS = 0.25  # once a call has been stuck for the whole STUCK_SECONDS
STRETCHES_A_SECOND = 10_000_000  # on a slow machine

# A hang is told by counting, and not by the clock, so it is always found at the same place. A sound
# call may take this many stretches, and go over every byte of the arena too.
PATIENCE, STRETCHES_A_BYTE = 1 << 22, 4

SAMPLE_BLOCKS = 512
REMEMBERED_CALLS = 200
TRACED_CALLS = 20  # at the end of a script
AS_IN_MEMTEST = Allowance.ANY_ALIGNMENT | Allowance.ZEROS

# Effort is counted in calls, so that a busy machine gets the same report. These are what other
# things cost, in calls that take about as long.
TRIAL_CALLS = 500
BYTES_A_CALL = 4096  # of an arena that is filled
STRETCHES_A_CALL = 256
CALLS_A_SECOND = 400_000


@dataclass(frozen=True)
class Run:
    """A script, and how to run and judge it."""

    script: Script
    allowances: int = AS_IN_MEMTEST
    scrutiny: int = 0
    patience: int = 0  # if not the most that a sound call may take
    change: Change = Change.NONE
    event: int = 0
    value: int = 0

    @property
    def stuck_seconds(self) -> float:
        """For a call that sleeps, or loops where no hook counts its stretches."""
        if not self.patience or self.scrutiny & Scrutiny.EVENTS:
            return STUCK_SECONDS
        work = self.patience + self.script.memory_size
        return min(STUCK_SECONDS, LEAST_STUCK_SECONDS + work / STRETCHES_A_SECOND)

    def write(self, path: Path) -> Path:
        sizes = Sizes(self.script.block_size, self.script.memory_size)
        trial = Trial(sizes, self.allowances, self.scrutiny, self.change)
        trial.patience = self.patience or PATIENCE + STRETCHES_A_BYTE * sizes.memory
        trial.first_kept = max(0, len(self.script) - TRACED_CALLS)
        trial.event, trial.value = self.event, self.value
        with open(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "wb") as stream:
            stream.write(bytes(trial) + self.script.packed)
            stream.truncate()  # emptying it first would make some file systems wait for the disk
        return path


@dataclass(frozen=True)
class Outcome:
    """The little of a trial's Evidence that a search needs."""

    verdict: int
    fault: int
    step: int  # the last that was begun
    crash_place: int  # 0 unless it crashed in its own code
    was_refused: bool  # wrongly
    had_room: bool  # for the script's last request
    arena_bytes: int
    longest_call: int
    last_size: int  # that was asked for
    stretches: frozenset[int]  # that ran
    harms: frozenset[tuple[int, ...]]  # by their keys

    @property
    def has_failed(self) -> bool:
        return self.verdict != Verdict.SOUND

    @property
    def did_harm(self) -> bool:
        """Anything worse than a refusal."""
        return self.verdict not in (Verdict.SOUND, Verdict.REFUSED)


def probe_program(toolchain: Toolchain) -> Path:
    return toolchain.program("probe", listed_sources("PROBE_SOURCES"), [])


def mapped(path: Path, size: int) -> mmap.mmap:
    with path.open("w+b") as stream:
        stream.truncate(size)
        return mmap.mmap(stream.fileno(), size)


class Probe(ExitStack):
    """Use it in a `with`. Its process starts at the first trial."""

    def __init__(self, toolchain: Toolchain, library: Library) -> None:
        super().__init__()
        self.toolchain, self.library = toolchain, library
        self.effort = 0  # of all trials so far, in calls
        self.is_known_to_stick = False
        self.script_length = 0  # of the trial that is running
        self.snapshots: list[Snapshot] = []
        self.outcomes: dict[Run, Outcome] = {}
        self.samples: dict[int, list[Snapshot]] = {}
        self.folder = Path(tempfile.mkdtemp(dir=toolchain.scratch))
        self.watchdog = Watchdog(library.path, self.folder, STUCK_SECONDS)
        self.watch = Watch.from_buffer(mapped(self.watchdog.file, sizeof(Watch)))
        self.log = Log.from_buffer(mapped(self.folder / "log", sizeof(Log)))

    @cached_property
    def types(self) -> Types | None:
        return read_types(self.library)

    def types_at(self, step: int) -> Types | None:
        """Of a long run, only the first steps and those around its end are worth the time."""
        return self.types if step <= 1 or abs(step - self.script_length) <= TRACED_CALLS else None

    @cached_property
    def flow(self) -> dict[int, Stretch]:
        return read_flow(self.library)

    @cached_property
    def fixed(self) -> Sizes:
        """Those that the course fixes. The others are 0."""
        self.run(Run(Script(*DEFAULTS), patience=1))
        return Sizes.from_buffer_copy(self.watch.fixed)

    def sizes_like(self, block_size: int, memory_size: int) -> tuple[int, int]:
        return self.fixed.basic or block_size, self.fixed.memory or memory_size

    @cached_property
    def pipes(self) -> tuple[int, int]:
        """For the orders, and for the replies."""
        inspector = inspecting(self.types_at, self.folder, self.snapshots.append)
        setting = Setting(variables=self.enter_context(inspector))
        command = [str(probe_program(self.toolchain)), "trial", "log"]
        streams = subprocess.PIPE, subprocess.PIPE, subprocess.DEVNULL
        process = start_limited(command, self.folder, 0, self.watchdog, setting, streams)
        self.enter_context(process)
        self.callback(kill_all_of, process)
        assert process.stdin and process.stdout
        return process.stdin.fileno(), process.stdout.fileno()

    def await_reply(self) -> None:
        orders, replies = self.pipes
        try:
            os.write(orders, b".")
        except BrokenPipeError:
            raise ProbeError("it crashed while it was being loaded") from None
        while not select.select([replies], [], [], POLL_SECONDS)[0] and not is_past_deadline():
            self.watchdog.poll()
            if stopping.is_set():
                raise KeyboardInterrupt
        if is_past_deadline() or not os.read(replies, 1):
            raise ProbeError("it crashed while it was being loaded, or its time is up")

    def run(self, run: Run) -> Outcome:
        run.write(self.folder / "trial")
        self.snapshots.clear()
        self.script_length = len(run.script)
        self.watchdog.follow(0)
        seconds = run.stuck_seconds
        if self.is_known_to_stick and not run.scrutiny & Scrutiny.EVENTS:
            seconds = min(seconds, STUCK_AGAIN_SECONDS)
        self.watchdog.call_seconds = seconds
        self.await_reply()
        self.is_known_to_stick |= self.watchdog.has_hung and seconds == STUCK_SECONDS
        watch, log, step = self.watch, self.log, max(0, self.watch.call_count - 1)
        self.effort += TRIAL_CALLS + min(step, 2 * len(run.script) + KEPT_CALLS)
        self.effort += run.script.memory_size // BYTES_A_CALL + log.work // STRETCHES_A_CALL
        self.effort += int(seconds * CALLS_A_SECOND) if self.watchdog.has_hung else 0
        return Outcome(
            verdict=watch.verdict,
            fault=watch.fault,
            step=step,
            crash_place=0 if watch.fault == Fault.STOPPED else watch.frames[0],
            was_refused=watch.verdict == Verdict.REFUSED or watch.first_refusal != 0,
            had_room=watch.had_room,
            arena_bytes=watch.arena_bytes,
            longest_call=log.longest_call,
            last_size=watch.calls[(watch.first_refusal or step) % KEPT_CALLS].size,
            stretches=frozenset(log.stretches[: min(log.stretch_count, MAX_STRETCHES)]),
            harms=frozenset(map(harm_key, watch.accesses[: watch.access_count])),
        )

    def outcome(self, run: Run) -> Outcome:
        """Searches that begin far apart end by trying the same short runs."""
        if len(run.script) > REMEMBERED_CALLS:
            return self.run(run)
        if run not in self.outcomes:
            self.outcomes[run] = self.run(run)
        return self.outcomes[run]

    def evidence(self) -> Evidence:
        """Of the last trial that `run` made."""
        evidence = Evidence(self.library, self.watchdog)
        events = self.log.events[: min(self.log.event_count, MAX_EVENTS)]
        evidence.events = [LogEntry.from_buffer_copy(event) for event in events]
        evidence.first_gap = self.log.first_gap
        evidence.snapshots = list(self.snapshots)
        return evidence

    def layout(self, block_size: int, more: list[Snapshot]) -> Layout | None:
        """From these snapshots, and from a run that shows each field at work and needs no merge.
        That run may fail half-way."""
        if self.types is None:
            return None
        if block_size not in self.samples:
            script, draft = (
                Script(*self.sizes_like(block_size, SAMPLE_BLOCKS * block_size)),
                Draft(),
            )
            small = [draft.request(1) for _ in range(4)]
            draft.release(small[0], small[2])
            draft.request(script.largest_block // 4 - MAX_HEADER)
            allowances = AS_IN_MEMTEST | Allowance.ANY_PLACE
            self.run(Run(script.with_moves(draft), allowances, Scrutiny.EVENTS))
            self.samples[block_size] = list(self.snapshots)
        return make_out(self.types, self.samples[block_size] + more)
