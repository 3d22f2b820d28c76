"""Opening gdb in a student's code, at one request of a script."""

from __future__ import annotations

import math
import os
import shlex
import signal
import subprocess
from pathlib import Path

from grader.base.protocol import Operation
from grader.base.watchdog import Watchdog
from grader.compile.library import Library
from grader.compile.toolchain import require
from grader.diagnose.scripts import Script
from grader.intake.submission import Edition

# Those that create, allocate, free and destroy.
FUNCTIONS = {
    Edition.FUNCTIONS: ("buddy_create", "buddy_alloc", "buddy_free", "buddy_destroy"),
    Edition.OLDER: ("init_allocator", "my_malloc", "my_free", "release_allocator"),
    Edition.CLASS: tuple(
        f"BuddyAllocator::{name}" for name in ("BuddyAllocator", "alloc", "free", "~BuddyAllocator")
    ),
}


def find_debugger() -> list[str]:
    command = shlex.split(os.environ.get("GDB") or "gdb")
    require(command[0])
    return command


def debug(
    probe: Path, library: Library, edition: Edition, script: Script, allowances: int, step: int
) -> int:
    """Step 0 is the creation, and the step after the last the destruction."""
    create, allocate, free, destroy = FUNCTIONS[edition]
    if 0 < step <= len(script.moves):
        function = free if script.moves[step - 1].operation == Operation.FREE else allocate
    else:
        function = create if step == 0 else destroy
    folder = library.path.parent
    watchdog = Watchdog(library.path, folder, math.inf)
    # The hook runs on each `run`, so the student can start over.
    commands = folder / "commands.gdb"
    commands.write_text(
        "set confirm off\nset print thread-events off\nset print inferior-events off\n"
        f"break failing_request\ncommands\nsilent\ntbreak {function}\ncontinue\nend\nrun\n"
    )
    command = [*find_debugger(), "-q", "-x", str(commands), "--args", str(probe)]
    command += [str(script.write(folder / "script")), str(int(allowances)), "--stop", str(step)]
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for gdb
    return subprocess.run(command, env={**os.environ, **watchdog.environment}).returncode
