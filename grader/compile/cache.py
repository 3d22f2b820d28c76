"""Where memtest keeps what it would otherwise compile on every call."""

from __future__ import annotations

import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Callable

from grader.base.paths import cache_folder


def make_or_fetch(
    product: Path, command: list[str], inputs: list[str], make: Callable[[], object]
) -> None:
    """The cache only saves time, so whatever goes wrong with it, the product is made."""
    digest = hashlib.sha256(repr(command).encode())
    kept = None
    with suppress(OSError):
        compiler = os.stat(shutil.which(command[0]) or command[0])
        digest.update(f"{os.uname().machine} {compiler.st_size} {compiler.st_mtime_ns}".encode())
        for name in inputs:
            digest.update(Path(name).read_bytes())
        kept = cache_folder() / f"{product.name}-{digest.hexdigest()[:32]}"
        shutil.copy(kept, product)
        return
    make()
    if kept is not None:
        with suppress(OSError), tempfile.TemporaryDirectory(dir=kept.parent) as folder:
            os.replace(shutil.copy(product, folder), kept)
