"""Running the probe, which shrinks a failing run and sees the lines that do harm."""

from __future__ import annotations

import json
import math
import tempfile
import threading
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

from grader.compile.library import Builder, Library
from grader.base.child import TOOL_SECONDS, run_limited
from grader.diagnose.places import Place, places_of, places_of_each
from grader.diagnose.scripts import Script, read_script
from grader.base.watchdog import Watchdog

SHRINK_SECONDS = 10.0
QUESTION_SECONDS = 2.0
STUCK_SECONDS = 1.0
KNOWN_STUCK_SECONDS = 0.1  # for a run that has been seen to hang, where most tries hang again


class Verdict(IntEnum):
    """As in probe/replay.h, like Harm."""

    SOUND = 0
    FAULT = 1
    HANG = 2
    OVERLAP = 3
    OUTSIDE = 4
    CHANGED = 5
    MISALIGNED = 6
    REFUSED = 7


class Harm(IntEnum):
    WRITES_LIVE = 0
    READS_LIVE = 1
    READS_STALE = 2
    WRITES_OUTSIDE = 3
    READS_OUTSIDE = 4
    WRONG_DELETE = 5
    TAKING = 6
    LOOKING = 7


@dataclass(frozen=True)
class Sighting:
    harm: Harm
    step: int
    subject: int
    offset: int
    places: list[Place]  # never empty


@dataclass(frozen=True)
class Evidence:
    """The fields are those of Outcome in probe/replay.h."""

    script: Script  # up to the step that failed
    verdict: Verdict
    step: int
    other: int
    byte: int
    arena_bytes: int
    touched: int | None
    offsets: dict[int, int]  # by step
    sightings: list[Sighting]
    fault: str  # what a crash or an exit was
    places: list[Place]  # where it was, or a hang
    ran_out: bool

    def seen(self, *harms: Harm) -> list[Sighting]:
        return [sighting for sighting in self.sightings if sighting.harm in harms]


class Prober:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.lock = threading.Lock()
        self.built: Path | None = None

    @property
    def program(self) -> Path:
        with self.lock:
            self.built = self.built or self.builder.build_program("probe", "PROBE_SOURCES", [])
            return self.built

    def run(
        self,
        library: Library,
        script: Script | Path,
        mode: str,
        seconds: float,
        has_hung: bool = False,
    ) -> Evidence | None:
        """None if the probe itself did not survive. A script's file is left as it was."""
        with tempfile.TemporaryDirectory(dir=self.builder.scratch) as scratch:
            path = Path(scratch, "script")
            if isinstance(script, Path):
                path.write_bytes(script.read_bytes())
            else:
                script.write(path)
            watchdog = Watchdog(library.path, Path(scratch, "watch"), math.inf, math.inf)
            stuck = KNOWN_STUCK_SECONDS if has_hung else STUCK_SECONDS
            command = [str(self.program), str(path), str(stuck), str(seconds), mode]
            outcome = run_limited(command, Path(scratch), TOOL_SECONDS, watchdog)
            if outcome.status != 0:
                return None
            found = json.loads(outcome.output)
            shortest = read_script(path, found["step"])
            watch, fault = watchdog.read(), watchdog.what_happened()
        located = places_of_each(library, [sighting[-1] for sighting in found["sightings"]])
        return Evidence(
            script=shortest,
            verdict=Verdict(found["verdict"]),
            offsets=dict(found["offsets"]),
            sightings=[
                Sighting(Harm(harm), step, subject, offset, places)
                for (harm, step, subject, offset, _), places in zip(found["sightings"], located)
                if places
            ],
            fault=fault,
            places=places_of(library, watch.frames),
            ran_out=bool(found["ran_out"]),
            **{name: found[name] for name in ("step", "other", "byte", "arena_bytes", "touched")},
        )

    def shrink(
        self, library: Library, script: Script | Path, has_hung: bool = False
    ) -> Evidence | None:
        return self.run(library, script, "shrink", SHRINK_SECONDS, has_hung)

    def ask(self, library: Library, script: Script) -> Evidence | None:
        return self.run(library, script, "once", QUESTION_SECONDS)
