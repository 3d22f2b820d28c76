"""Running the probe, which shrinks a failing run and sees the lines that do harm."""

from __future__ import annotations

import shutil
import tempfile
from enum import Enum
from pathlib import Path

from grader.base.child import run_limited
from grader.base.paths import listed_sources
from grader.base.watchdog import Watchdog
from grader.compile.library import Library
from grader.compile.toolchain import Toolchain
from grader.diagnose.evidence import Evidence
from grader.diagnose.scripts import Script, read_script

SHRINK_SECONDS = 10.0
QUESTION_SECONDS = 2.0
STUCK_SECONDS = 1.0
KNOWN_STUCK_SECONDS = 0.06  # for a run that has been seen to hang, where most tries hang again


class Mode(Enum):
    ONCE = "once"
    SHRINK = "shrink"
    SHRINK_ALIGNED = "shrink-aligned"


class Probe:
    def __init__(self, toolchain: Toolchain) -> None:
        self.toolchain = toolchain

    @property
    def program(self) -> Path:
        return self.toolchain.program("probe", listed_sources("PROBE_SOURCES"), [])

    def run(
        self,
        library: Library,
        script: Script | Path,
        mode: Mode = Mode.SHRINK,
        seconds: float = SHRINK_SECONDS,
        has_hung: bool = False,
        allowances: int = 0,
    ) -> Evidence | None:
        """None if the probe itself did not survive. A script's file is left as it was."""
        with tempfile.TemporaryDirectory(dir=self.toolchain.scratch) as scratch:
            path = Path(scratch, "script")
            if isinstance(script, Path):
                shutil.copy(script, path)
            else:
                script.write(path)
            stuck_seconds = KNOWN_STUCK_SECONDS if has_hung else STUCK_SECONDS
            watchdog = Watchdog(library.path, Path(scratch), stuck_seconds)
            command = [str(self.program), str(path), str(seconds), mode.value, str(int(allowances))]
            if run_limited(command, Path(scratch), watchdog=watchdog).status != 0:
                return None
            evidence = Evidence(library, watchdog)
            evidence.script = read_script(path, max(0, evidence.step))
            return evidence

    def ask(self, library: Library, script: Script) -> Evidence | None:
        return self.run(library, script, Mode.ONCE, QUESTION_SECONDS)
