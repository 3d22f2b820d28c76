"""The flags with which a plain `make` would compile a student's allocator."""

from __future__ import annotations

import re
import shutil
from dataclasses import dataclass
from pathlib import PurePosixPath

from grader.intake.files import plain_name
from grader.base.child import TOOL_SECONDS, run_limited
from grader.intake.submission import Submission

FLAG = re.compile(r"(?<![\w-])(-std=[\w+]+|-fpermissive|-D ?\w+(?:=\w+)?)(?=\s|$)")
CPP_COMPILER = re.compile(r"(^|[\s/-])(g|c|clang)\+\+(-\d+)?\s")


@dataclass(frozen=True)
class Recipe:
    flags: list[str]  # those that decide whether and how it compiles
    as_cpp: bool


def read_recipe(submission: Submission) -> Recipe:
    """make prints the commands of a dry run. With `true` for its shell, it runs none of them."""
    if submission.makefile is None:
        return Recipe([], False)
    makefile = submission.root / submission.makefile
    printed = ""
    if shutil.which("make"):
        command = ["make", "-nBk", "SHELL=true", "-f", f"./{makefile.name}"]
        printed = run_limited(command, makefile.parent, TOOL_SECONDS).output
    lines = re.sub(r"#.*", "", printed.replace("\\\n", " ")).splitlines()
    lines = [line for line in lines if not re.match(r"\s*(echo|printf|make:)", line)]
    source = re.escape(PurePosixPath(plain_name(submission.anchor)).stem)
    compiling = [line for line in lines if re.search(rf"({source}|\*)\.c", line, re.IGNORECASE)]
    if compiling:
        text = compiling[0]
    else:  # the makefile is broken, or its files were renamed: it can still name the language
        written = re.sub(r"#.*|-D ?\w+", "", makefile.read_text(errors="replace"))
        text = "\n".join([written, *lines])
    flags = [flag.replace(" ", "") for flag in FLAG.findall(text)]
    return Recipe(flags, CPP_COMPILER.search(text) is not None)
