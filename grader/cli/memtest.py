"""Running memtest on a student's allocator, with the watchdog and the inspector beside it."""

from __future__ import annotations

import os
import signal
import subprocess
from pathlib import Path

from grader.base.child import Child
from grader.base.limits import CALL_SECONDS
from grader.base.protocol import Listing
from grader.base.watchdog import Watchdog
from grader.diagnose.evidence import Evidence
from grader.diagnose.inside.picture import Picture
from grader.diagnose.inside.snapshots import Snapshot, inspecting
from grader.diagnose.probe import Probe
from grader.diagnose.scripts import DEFAULTS


def watch_over(command: list[str], watchdog: Watchdog, variables: dict[str, str]) -> int:
    """Runs the command under the watchdog. Ctrl-C and the like are passed on to it, so that it can
    clean up before it ends."""
    process = subprocess.Popen(command, env={**os.environ, **watchdog.environment, **variables})
    stops = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    before = [signal.signal(stop, lambda number, _: os.kill(process.pid, number)) for stop in stops]
    Child(process).watch(watchdog)
    for stop, handler in zip(stops, before):
        signal.signal(stop, handler)
    return process.returncode


def run_memtest(
    command: list[str], is_drawing: bool, probe: Probe, script: Path
) -> tuple[int, Evidence]:
    """memtest saves in `script` the requests that led to a failure, or else its first ones."""
    watchdog = Watchdog(probe.library.path, script.parent, CALL_SECONDS)
    layout = probe.layout(probe.sizes_like(*DEFAULTS)[0], [])
    variables = {
        "MEMTEST_SCRIPT": str(script),
        "MEMTEST_HEADER": layout.for_engine() if layout else "",
    }

    # A course may fix -b and -s. They go before the student's options, which can so override them.
    # analysis/graphs takes them from the environment, and adds them to each of its calls.
    fixed = {"-b": probe.fixed.basic, "-s": probe.fixed.memory}
    options = [word for name, size in fixed.items() if size for word in (name, str(size))]
    if is_drawing:
        variables.update(
            FIXED_OPTIONS=" ".join(options), FIXED_MEMORY=str(probe.fixed.memory or "")
        )
    else:
        command = [command[0], *options, *command[1:]]

    def list_blocks(snapshot: Snapshot) -> Listing | None:
        return Picture(layout, snapshot).as_listing() if layout else None

    with inspecting(lambda _: probe.types, script.parent, list_blocks) as more:
        status = watch_over(command, watchdog, {**variables, **(more if layout else {})})
    return status, Evidence(probe.library, watchdog)
