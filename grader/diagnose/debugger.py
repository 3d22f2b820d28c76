"""Opening gdb in a student's code, at one request of a script."""

from __future__ import annotations

import math
import os
import shlex
import signal
import subprocess
from dataclasses import replace
from pathlib import Path

from grader.base.protocol import Allowance, Operation
from grader.base.watchdog import Watchdog
from grader.compile.library import Library
from grader.compile.toolchain import require
from grader.diagnose.probe import Run
from grader.intake.submission import Edition

ROLES = Operation.CREATE, Operation.ALLOC, Operation.FREE, Operation.DESTROY
FUNCTIONS = {
    Edition.FUNCTIONS: ("buddy_create", "buddy_alloc", "buddy_free", "buddy_destroy"),
    Edition.OLDER: ("init_allocator", "my_malloc", "my_free", "release_allocator"),
    Edition.TEACHERS: ("subject_create", "subject_alloc", "subject_free", "subject_destroy"),
    Edition.CLASS: tuple(
        f"BuddyAllocator::{name}" for name in ("BuddyAllocator", "alloc", "free", "~BuddyAllocator")
    ),
}


def find_debugger() -> list[str]:
    command = shlex.split(os.environ.get("GDB") or "gdb")
    require(command[0])
    return command


def debug(probe: Path, library: Library, edition: Edition, run: Run, step: int) -> int:
    function = FUNCTIONS[edition][ROLES.index(run.script.first(step).last.operation)]
    # ANY_PLACE skips the survey of the arena, whose own calls would hit the breakpoint.
    run = replace(run, allowances=run.allowances | Allowance.ANY_PLACE)
    folder = library.path.parent
    watchdog = Watchdog(library.path, folder, math.inf)
    # The hook runs on each `run`, so the student can start over.
    commands = folder / "commands.gdb"
    commands.write_text(
        "set confirm off\nset print thread-events off\nset print inferior-events off\n"
        f"break failing_request\ncommands\nsilent\ntbreak {function}\ncontinue\nend\nrun\n"
    )
    command = [*find_debugger(), "-q", "-x", str(commands), "--args", str(probe)]
    command += [str(run.write(folder / "trial")), "--stop", str(step)]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for gdb
    return subprocess.run(command, env={**os.environ, **watchdog.environment}).returncode
