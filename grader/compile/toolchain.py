"""The compilers, and the grader's own C, which is compiled where it runs."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import tempfile
import threading
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from grader.base.child import run_limited
from grader.base.errors import BuildError, GraderError, SubmissionError, ToolTimeout
from grader.base.limits import TOOL_SECONDS
from grader.base.paths import GLUE, PROJECT, listed_sources
from grader.compile.cache import ask_or_recall, make_or_fetch

PROJECT_FLAGS = ["-D_GNU_SOURCE", f"-I{PROJECT}"]

# A score must not depend on the processor, and `char` is unsigned on arm64.
SIGNED_CHAR = "-fsigned-char"
COMPILER_NAMES = re.compile(r"(cc|c\+\+|gcc|g\+\+|clang|clang\+\+)(-[\d.]+)?")

# Each compiler gets those of a group that it knows. They make all compilers accept the same code,
# keep a function that lacks its return from trapping, and keep an endless loop endless.
LENIENT_C = [
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion"
    " -Wno-error=incompatible-pointer-types",
    "-Wno-error=return-mismatch",
]
LENIENT_CPP = [
    "-fno-strict-return",
    "-fno-unreachable-traps",
    "-fno-gnu-unique",
    "-fno-finite-loops",
]

# Of each list a compiler gets the first that it knows. With the first three, the code calls
# glue/hooks.c: at each load and store, at each branch, and at undefined behaviour.
HOOK_FLAGS = [
    ["-fsanitize=thread -U__SANITIZE_THREAD__"],
    ["-fsanitize-coverage=trace-pc,no-prune", "-fsanitize-coverage=trace-pc"],
    ["-fsanitize=signed-integer-overflow,shift,float-cast-overflow,bounds"],
]
TERSE_FLAGS = ["-fno-diagnostics-show-caret", "-fno-caret-diagnostics"]  # no message quotes a line


# What to try if a compiler lacks a standard: its draft's name, and then the one before.
OLDER_C = {"2y": "23", "23": "2x", "2x": "17", "18": "17", "17": "11"}
OLDER_CPP = {"26": "2c", "2c": "23", "23": "2b", "2b": "20", "20": "2a", "2a": "17"}


def missing(tool: str) -> GraderError:
    return GraderError(f"{tool} is missing: install it, or run 'make course-deps' in the project")


def require(program: str) -> None:
    if shutil.which(program) is None:
        raise missing(program)


@dataclass(frozen=True)
class Compiler:
    command: list[str]
    flags: list[str]
    glue: Path
    hook_flags: list[str]  # empty if it has none
    terse_flags: list[str]


class Toolchain:
    def __init__(self, scratch: Path, time_scale: float = 1) -> None:
        self.scratch = scratch
        self.seconds = TOOL_SECONDS * max(1, time_scale)
        self.compilers: dict[bool, Compiler] = {}
        self.known: dict[tuple[str, ...], bool] = {}
        self.lock = threading.RLock()

    @cached_property
    def search_path(self) -> str:
        """A PATH for a student's own make, on which each compiler has a signed `char`."""
        folder, path = tempfile.mkdtemp(dir=self.scratch), os.environ.get("PATH", os.defpath)
        for place in filter(os.path.isdir, path.split(os.pathsep)):
            names = os.listdir(place) if os.access(place, os.R_OK) else []
            for name in filter(COMPILER_NAMES.fullmatch, names):
                script = f'PATH={shlex.quote(path)} exec {name} {SIGNED_CHAR} "$@"'
                Path(folder, name).write_text(f"#!/bin/sh\n{script}\n")
                Path(folder, name).chmod(0o755)
        return os.pathsep.join([folder, path])

    def run(self, command: list[str], folder: Path) -> str:
        outcome = run_limited(command, folder, self.seconds)
        if outcome.is_stopped:
            raise ToolTimeout(f"{command[0]} did not finish in {self.seconds:g} seconds.")
        if outcome.status != 0:
            raise BuildError(f"It does not build:\n{outcome.output}")
        return outcome.output

    def run_ours(self, command: list[str]) -> str:
        try:
            return self.run(command, self.scratch)
        except SubmissionError as error:
            detail = str(error).partition("\n")[2] or error
            raise GraderError(f"the grader's own code does not build here:\n{detail}") from None

    def knows(self, command: list[str], flags: list[str]) -> bool:
        trial = [*command, "-Werror", *flags, "-S", "-o", os.devnull, os.devnull]

        def ask() -> bool | None:
            outcome = run_limited(trial, self.scratch, self.seconds)
            return None if outcome.status < 0 else outcome.status == 0

        if tuple(trial) not in self.known:
            self.known[tuple(trial)] = ask_or_recall(trial, ask)
        return self.known[tuple(trial)]

    def nearest_standard(self, flag: str) -> str | None:
        """That -std= flag, or the nearest older one that the compiler knows."""
        compiler, older = self.compiler("++" in flag), OLDER_CPP if "++" in flag else OLDER_C
        while not self.knows(compiler.command, [*compiler.flags, flag]):
            if flag[-2:] not in older:
                return None
            flag = flag[:-2] + older[flag[-2:]]
        return flag

    def compiler(self, is_cpp: bool) -> Compiler:
        """Prepared on first use, so that C needs no C++ compiler."""
        with self.lock:
            if is_cpp not in self.compilers:
                self.compilers[is_cpp] = self.prepare(is_cpp)
            return self.compilers[is_cpp]

    def prepare(self, is_cpp: bool) -> Compiler:
        variable, usual = ("CXX", "g++") if is_cpp else ("CC", "gcc")
        command = shlex.split(os.environ.get(variable) or usual)
        require(command[0])
        flags = ["-x", "c++"] if is_cpp else ["-x", "c", "-fcommon"]
        flags.append(SIGNED_CHAR)
        for group in map(str.split, LENIENT_CPP if is_cpp else LENIENT_C):
            flags += group if self.knows(command, flags + group) else []
        options = ["-std=c++17" if is_cpp else "-std=c11", *PROJECT_FLAGS, "-O1", "-fPIC"]
        for name in ["system_new.cpp"] if is_cpp else ["hooks.c", "system.c"]:
            glue = (self.scratch / name).with_suffix(".o")
            self.make_ours(glue, [*command, *options, "-fno-builtin", "-c", str(GLUE / name)])

        def first_known(choices: list[str]) -> list[str]:
            groups = map(str.split, choices)
            return next((each for each in groups if self.knows(command, flags + each)), [])

        hook_flags = [flag for choices in HOOK_FLAGS for flag in first_known(choices)]
        return Compiler(command, flags, glue, hook_flags, first_known(TERSE_FLAGS))

    def make_ours(self, product: Path, command: list[str]) -> Path:
        whole = [*command, "-o", product.name]
        inputs = listed_sources("GRADER_FILES") + [word for word in command if word.endswith(".c")]
        if any(word.endswith(".o") for word in command):  # a teacher's tests, compiled just now
            self.run_ours(whole)
        else:
            make_or_fetch(product, whole, inputs, lambda: self.run_ours(whole))
        return product

    def program(self, name: str, sources: list[str], more: list[str]) -> Path:
        """One of the grader's own. It is built on first use."""
        with self.lock:
            if not (self.scratch / name).exists():
                command = [*self.compiler(False).command, "-std=c11", *PROJECT_FLAGS, "-O1"]
                self.make_ours(
                    self.scratch / name, [*command, *sources, *more, "-ldl", "-Wl,-z,now"]
                )
            return self.scratch / name
