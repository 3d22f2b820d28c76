"""Running the probe on one library. It shrinks a failing run, and sees the lines that do harm."""

from __future__ import annotations

import shutil
import tempfile
from functools import cached_property
from pathlib import Path

from grader.base.child import Setting, run_limited
from grader.base.paths import listed_sources
from grader.base.protocol import MAX_HEADER, Allowance
from grader.base.watchdog import Watchdog
from grader.compile.library import Library
from grader.compile.toolchain import Toolchain
from grader.diagnose.evidence import Evidence
from grader.diagnose.inside.snapshots import Snapshot, inspecting
from grader.diagnose.inside.types import Types, read_types
from grader.diagnose.scripts import Script, read_script

SHRINK_SECONDS = 10.0
STUCK_SECONDS = 1.0
KNOWN_STUCK_SECONDS = 0.06  # for a run that has been seen to hang, where most tries hang again
SAMPLE_BLOCKS = 512
AS_IN_MEMTEST = Allowance.ANY_ALIGNMENT | Allowance.ZEROS


def probe_program(toolchain: Toolchain) -> Path:
    return toolchain.program("probe", listed_sources("PROBE_SOURCES"), [])


class Probe:
    def __init__(self, toolchain: Toolchain, library: Library) -> None:
        self.toolchain, self.library = toolchain, library
        self.samples: dict[int, list[Snapshot]] = {}

    @cached_property
    def types(self) -> Types | None:
        return read_types(self.library)

    def run(
        self,
        script: Script | Path,
        allowances: int = AS_IN_MEMTEST,
        shrink_seconds: float = 0,
        has_hung: bool = False,
        looks_inside: bool = True,
    ) -> Evidence | None:
        """None if the probe itself did not survive. A script's file is left as it was."""
        with tempfile.TemporaryDirectory(dir=self.toolchain.scratch) as scratch:
            folder, path = Path(scratch), Path(scratch, "script")
            if isinstance(script, Path):
                shutil.copy(script, path)
            else:
                script.write(path)
            stuck_seconds = KNOWN_STUCK_SECONDS if has_hung else STUCK_SECONDS
            watchdog = Watchdog(self.library.path, folder, stuck_seconds)
            command = [
                str(probe_program(self.toolchain)),
                str(path),
                str(int(allowances)),
                str(shrink_seconds),
            ]
            snapshots: list[Snapshot] = []
            types = self.types if looks_inside else None
            with inspecting(types, folder, snapshots.append) as variables:
                outcome = run_limited(
                    command, folder, watchdog=watchdog, setting=Setting(variables=variables)
                )
            if outcome.status != 0:
                return None
            evidence = Evidence(self.library, watchdog)
            evidence.script = read_script(path, max(0, evidence.step))
            evidence.snapshots = snapshots
            return evidence

    def sample(self, block_size: int) -> list[Snapshot]:
        """Of a run that shows each field at work, and needs no merge. It may fail half-way."""
        if block_size not in self.samples:
            script = Script(block_size, SAMPLE_BLOCKS * block_size)
            small = [script.request(1) for _ in range(4)]
            script.release(small[0], small[2])
            script.request(script.largest_block // 4 - MAX_HEADER)
            evidence = self.run(script, AS_IN_MEMTEST | Allowance.ANY_PLACE)
            snapshots = evidence.snapshots if evidence else []
            self.samples[block_size] = [each for each in snapshots if each.has_returned]
        return self.samples[block_size]
