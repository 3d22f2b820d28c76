"""Caches the last answer of `make check` for a folder, and gives it a place to build in. This
module imports little, so that a cached answer comes at once."""

from __future__ import annotations

import fcntl
import hashlib
import io
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr
from pathlib import Path

from grader.base.paths import GRADER, cache_folder

OBJECTS = "objects"
VARIABLES = "CC", "CXX", "COPY", "PATH", "PKG_CONFIG_LIBDIR", "PKG_CONFIG_PATH"


def digest(*facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:32]


def files_in(path: Path) -> Iterator[str]:
    yield from [str(path)] if path.is_file() else []
    for parent, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__pycache__")))
        yield from (os.path.join(parent, name) for name in sorted(names))


def state_of(inputs: list[Path]) -> str:
    """A hash of everything that the answer depends on. Any write to a file changes its ctime."""
    compilers = [Path(found) for name in ("gcc", "g++") if (found := shutil.which(name))]
    names = [name for path in (*inputs, GRADER, *compilers) for name in files_in(path)]
    stats = [os.stat(name) for name in names if os.path.exists(name)]
    stamps = [(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in stats]
    return digest(names, stamps, sys.argv, [os.environ.get(name) for name in VARIABLES])


def workplace(folder: Path) -> Path | None:
    """Locks this folder's place in the cache. None if there is no cache, or it is in use."""
    try:
        place = cache_folder().resolve() / f"check-{digest(folder.resolve())}"
        place.mkdir(exist_ok=True)
        fcntl.flock(os.open(place, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)  # until we exit
    except OSError:
        return None
    return place


def clear(place: Path) -> None:
    for path in place.iterdir():
        if path.name != OBJECTS and path.is_dir():
            shutil.rmtree(path)
        elif path.name != OBJECTS:
            path.unlink()


def recall_or_check(place: Path, inputs: list[Path], check: Callable[[], int]) -> int:
    """`check` writes to standard error, and returns a status. If it raises, nothing is kept."""
    answer = place / f"answer-{state_of(inputs)}"
    if answer.exists():
        status, _, text = answer.read_text("utf-8").partition("\n")
        sys.stderr.write(text)
        return int(status)
    clear(place)
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            result = check()
    finally:
        sys.stderr.write(said.getvalue())
        clear(place)
    (place / "new").write_text(f"{result}\n{said.getvalue()}", "utf-8", "replace")
    os.replace(place / "new", answer)
    return result
