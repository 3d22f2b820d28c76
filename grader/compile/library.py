"""Building one copy of a submission into a library that exports the functions of subject.h."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import threading
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path, PurePath

from grader.compile.cache import make_or_fetch
from grader.intake.files import CPP_SOURCES, SubmissionError, as_utf8
from grader.compile.interfaces import after_compiling, after_linking
from grader.base.child import TOOL_SECONDS, run_limited
from grader.compile.makefiles import read_recipe
from grader.intake.submission import Edition, Submission

PROJECT = Path(__file__).resolve().parents[2]
GLUE = PROJECT / "grader" / "glue"
PROJECT_FLAGS = ["-D_GNU_SOURCE", f"-I{PROJECT}"]
ERROR_LINES = 15
MAX_HELPERS = 30
MAX_WARNINGS = 10

# Each compiler gets those of a group that it knows. They make all compilers accept the same code,
# and keep a function that lacks its return from trapping.
LENIENT_C = [
    "-Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion"
    " -Wno-error=incompatible-pointer-types",
    "-Wno-error=return-mismatch",
]
LENIENT_CPP = ["-fno-strict-return", "-fno-unreachable-traps", "-fno-gnu-unique"]

# With these, each load and store first calls glue/hooks.c. The first are gcc's, the others clang's.
HOOK_OPTIONS = "asan-instrumentation-with-call-threshold=0", "asan-stack=0", "asan-globals=0"
HOOK_FLAGS = [
    ["-fsanitize=kernel-address", *(word for name in HOOK_OPTIONS for word in (lead, dash + name))]
    for lead, dash in (("--param", ""), ("-mllvm", "-"))
]
HOOK_LINK_FLAGS = ["-Wl,--wrap=memset,--wrap=memcpy,--wrap=memmove"]

# The warnings that point at real faults, as gcc and clang name them.
SERIOUS = re.compile(
    r"^(?P<place>.+?:\d+):\d+: (?P<text>warning: .*\[-W(return-type|return-local-addr"
    r"|return-stack-address|(maybe-|sometimes-)?uninitialized|int-to-(void-)?pointer-cast"
    r"|(void-)?pointer-to-int-cast|int-conversion|implicit-function-declaration|parentheses"
    r"|shift-op-parentheses|mismatched-new-delete|mismatched-dealloc|free-nonheap-object"
    r"|delete-incomplete|use-after-free=?|sizeof-pointer-\w+|shift-count-\w+|infinite-recursion"
    r"|unused-value|unused-comparison|empty-body|misleading-indentation|tautological-compare"
    r"|self-assign\S*|sequence-point|unsequenced|array-bounds=?|div-by-zero|division-by-zero)\])",
    re.MULTILINE,
)

# What the allocator does not use may be missing, and a header may define a variable.
LINK_FLAGS = ["-Wl,--gc-sections,-z,defs,-z,muldefs,-z,now"]
LINK_FLAGS += ["-Xlinker", f"--version-script={GLUE / 'exports.map'}"]
LINK_FLAGS += [
    f"-Wl,--require-defined=subject_{name}" for name in "create destroy alloc free".split()
]


def lies_in_main(source: Path, line: int) -> bool:
    """A main needs no return, but we compile it under another name."""
    above = b"\n".join(source.read_bytes().split(b"\n")[:line])
    return re.findall(rb"(?m)^(?:\w[^(\n]*?)??(\w+)\s*\(", above)[-1:] == [b"main"]


def listed_sources(name: str) -> list[str]:
    """The files of one of the lists in sources.mk."""
    text = (PROJECT / "grader" / "sources.mk").read_text()
    patterns = " ".join(re.findall(rf"(?m)^{name} \+= (.*)", text)).split()
    return [str(path) for pattern in patterns for path in sorted(PROJECT.glob(pattern))]


class GraderError(Exception):
    """A failure that is not the student's."""


class Form(Enum):
    PLAIN = auto()  # with the builder's flags
    UNOPTIMISED = auto()
    HOOKED = auto()  # unoptimised too


@dataclass(frozen=True)
class Library:
    path: Path
    root: Path  # of its sources
    warnings: list[str]


@dataclass(frozen=True)
class Compiler:
    command: list[str]
    flags: list[str]
    glue: Path
    hook_flags: list[str]  # empty if it has none


class Builder:
    def __init__(self, scratch: Path, flags: list[str], adapter: Path | None, scale: float) -> None:
        self.scratch, self.flags, self.adapter = scratch, flags, adapter
        self.seconds = TOOL_SECONDS * max(1, scale)
        self.compilers: dict[bool, Compiler] = {}
        self.lock = threading.Lock()

    def run(self, command: list[str], folder: Path) -> str:
        outcome = run_limited(command, folder, self.seconds)
        if outcome.status is None or "time limit exceeded" in outcome.output:
            raise SubmissionError(f"{command[0]} did not finish in {self.seconds:g} seconds.")
        if outcome.status != 0:
            raise SubmissionError(f"It does not build:\n{outcome.output}")
        return outcome.output

    def run_ours(self, command: list[str]) -> str:
        try:
            return self.run(command, self.scratch)
        except SubmissionError as error:
            raise GraderError(
                f"its own code failed to build; run 'make course-deps'.\n{error}"
            ) from None

    def compiler(self, is_cpp: bool) -> Compiler:
        """Prepared on first use, so that C needs no C++ compiler."""
        with self.lock:
            if is_cpp not in self.compilers:
                self.compilers[is_cpp] = self.prepare(is_cpp)
            return self.compilers[is_cpp]

    def prepare(self, is_cpp: bool) -> Compiler:
        command = shlex.split(
            os.environ.get("CXX" if is_cpp else "CC") or ("g++" if is_cpp else "gcc")
        )
        flags = ["-x", "c++"] if is_cpp else ["-x", "c", "-fcommon"]

        def knows(group: list[str]) -> bool:
            trial = [*command, "-Werror", *flags, *group, "-S", "-o", os.devnull, os.devnull]
            return run_limited(trial, self.scratch, self.seconds).status == 0

        for group in map(str.split, LENIENT_CPP if is_cpp else LENIENT_C):
            flags += group if knows(group) else []
        options = ["-std=c++17" if is_cpp else "-std=c11", *PROJECT_FLAGS, "-O1", "-fPIC"]
        sources = ["system_new.cpp"] if is_cpp else ["hooks.c", "system.c"]
        for name in sources:
            glue = (self.scratch / name).with_suffix(".o")
            self.make_ours(glue, [*command, *options, "-fno-builtin", "-c", str(GLUE / name)])
        return Compiler(command, flags, glue, next(filter(knows, HOOK_FLAGS), []))

    def make_ours(self, product: Path, command: list[str]) -> None:
        whole = [*command, "-o", product.name]
        inputs = listed_sources("GRADER_FILES") + [word for word in command if word.endswith(".c")]
        if any(word.endswith(".o") for word in command):  # a teacher's tests, compiled just now
            self.run_ours(whole)
            return
        make_or_fetch(product, whole, inputs, lambda: self.run_ours(whole))

    def build_program(self, name: str, sources: str, more: list[str]) -> Path:
        """One of the grader's own, from a list in sources.mk."""
        command = [*self.compiler(False).command, "-std=c11", *PROJECT_FLAGS, "-O1"]
        command += [*listed_sources(sources), *more, "-ldl", "-Wl,-z,now"]
        self.make_ours(self.scratch / name, command)
        return self.scratch / name

    def build(self, submission: Submission, folder: Path, form: Form = Form.PLAIN) -> Library:
        """A .c file is compiled as its makefile says, and in the other language if that fails."""
        recipe = read_recipe(submission)
        only_cpp = submission.edition is Edition.CLASS or is_cpp_file(submission.anchor)
        errors = []
        for as_cpp in [True] if only_cpp else [recipe.as_cpp, not recipe.as_cpp]:
            place = folder / ("cpp" if as_cpp else "c")
            try:
                return Attempt(self, submission, recipe.flags, as_cpp, place, form).link()
            except SubmissionError as error:
                errors.append(
                    str(error).replace(f"{place}/", "").replace(f"{submission.root}/", "")
                )
                if "did not finish" in errors[-1]:
                    break
        raise SubmissionError("\n".join(errors[0].splitlines()[: 1 + ERROR_LINES]))

    def build_hooked(self, submission: Submission, folder: Path) -> Library:
        """Without the hooks, if they cannot be had."""
        try:
            return self.build(submission, folder / "hooked", Form.HOOKED)
        except SubmissionError:
            return self.build(submission, folder / "plain", Form.UNOPTIMISED)


def is_cpp_file(path: PurePath) -> bool:
    return path.suffix.lower() in CPP_SOURCES


@dataclass
class Attempt:
    builder: Builder
    submission: Submission
    flags: list[str]
    as_cpp: bool
    folder: Path
    form: Form
    uses_cpp: bool = False
    messages: str = ""

    @property
    def optimisation(self) -> list[str]:
        return self.builder.flags if self.form is Form.PLAIN else ["-O0"]

    def compile(self, source: PurePath, name: str) -> str:
        is_cpp = self.as_cpp or is_cpp_file(source)
        compiler = self.builder.compiler(is_cpp)
        command = [*compiler.command, *compiler.flags, *self.optimisation]
        command += compiler.hook_flags if self.form is Form.HOOKED else []
        command += ["-gdwarf-4", "-fPIC", "-fno-semantic-interposition", "-ffunction-sections"]
        command += ["-Dmain=submission_main", f"-I{self.folder}"]
        command += [flag for flag in self.flags if "-std=" not in flag or ("++" in flag) == is_cpp]
        command += [f"-iquote./{folder}" for folder in self.submission.header_folders]
        path = str(source) if source.is_absolute() else f"./{source}"  # never read as an option
        command += ["-c", path, "-o", str(self.folder / name)]
        try:
            self.messages += self.builder.run([*command, "-Wall"], self.submission.root)
        except SubmissionError as error:  # again, for the errors without the warnings
            if "did not finish" in str(error):
                raise
            self.builder.run([*command, "-w"], self.submission.root)
        self.uses_cpp |= is_cpp
        return name

    def write_adapter(self) -> Path:
        submission, teachers = self.submission, self.builder.adapter
        shutil.copy(GLUE / "subject.h", self.folder)
        if teachers is not None:
            return self.write_teachers_adapter(teachers)
        name, header = submission.edition.value
        if submission.header is not None:
            (self.folder / header).symlink_to(submission.root / submission.header)
        elif submission.edition is Edition.FUNCTIONS:
            (self.folder / header).symlink_to(PROJECT / header)
        elif submission.edition is Edition.CLASS:
            raise SubmissionError("There is no BuddyAllocator.h in the submission.")
        # A student's header may need the standard headers that their source includes before it.
        text = (submission.root / submission.anchor).read_text("utf-8", "replace")
        before = re.split(r"(?im)^\s*#\s*include.*(?:buddy|my_)allocator[^/\n]*\.h", text)[0]
        prelude = re.findall(r'#\s*include\s*(<[\w./]+>|"[\w./ ()-]+\.h\w*")', before)
        lines = [f"#if __has_include({name})\n#include {name}\n#endif\n" for name in prelude]
        if self.as_cpp and "using namespace std" in before:
            lines.append("namespace std {}\nusing namespace std;\n")
        adapter = self.folder / f"adapter{Path(name).suffix}"
        adapter.write_text("".join(lines) + "#line 1\n" + (GLUE / name).read_text(), "utf-8")
        return adapter

    def write_teachers_adapter(self, original: Path) -> Path:
        adapter = self.folder / f"adapter{original.suffix}"
        text = as_utf8(original.read_bytes()) + b"\n" + (GLUE / "sizes.h").read_bytes()
        adapter.write_bytes(b'#include "subject.h"\n#line 1\n' + text)
        for name, path in self.submission.adapter_headers.items():
            (self.folder / name).symlink_to(self.submission.root / path)
        return adapter

    def archive_helpers(self) -> tuple[list[str], list[str]]:
        """Returns an archive, from which the linker takes only what it needs, and the failures."""
        objects, errors = [], []
        for index, helper in enumerate(self.submission.helpers[:MAX_HELPERS]):
            try:
                objects.append(self.compile(helper, f"helper{index}.o"))
            except SubmissionError as error:
                errors.append(str(error))
                if "did not finish" in errors[-1]:
                    break
        if objects:
            self.builder.run(["ar", "rcs", "helpers.a", *objects], self.folder)
        return ["helpers.a"] if objects else [], errors

    def run_linker(self, objects: list[str]) -> None:
        compilers = [self.builder.compiler(is_cpp) for is_cpp in sorted({False, self.uses_cpp})]
        command = [*compilers[-1].command, *self.optimisation, "-shared", *LINK_FLAGS]
        if self.form is Form.HOOKED:
            command += [*HOOK_LINK_FLAGS, str(compilers[0].glue.with_name("hooks.o"))]
        command += ["-o", "submission.so", *(str(compiler.glue) for compiler in compilers)]
        self.builder.run([*command, *objects, "-lm", "-ldl", "-pthread"], self.folder)

    def warnings(self) -> list[str]:
        root = os.path.realpath(self.submission.root) + os.sep
        found = {}
        for warning in SERIOUS.finditer(self.messages):
            file, _, line = warning["place"].rpartition(":")
            path = os.path.realpath(self.submission.root / file)
            if path.startswith(root) and os.path.exists(path):
                text = f"{path[len(root) :]}:{line}: {warning['text']}"
                if "return-type" in text and lies_in_main(Path(path), int(line)):
                    continue
                found[text] = "return-type" not in text and "uninit" not in text
        return sorted(found, key=lambda text: found[text])[:MAX_WARNINGS]

    def link(self) -> Library:
        self.folder.mkdir(parents=True)
        adapter = self.write_adapter()
        objects = []
        if self.submission.edition is not Edition.TEACHERS:
            objects.append(self.compile(self.submission.anchor, "allocator.o"))
        try:
            objects.append(self.compile(adapter, "adapter.o"))
        except SubmissionError as error:
            edition = self.submission.edition
            raise SubmissionError(after_compiling(str(error), adapter, edition)) from None
        try:
            self.run_linker(objects)
        except SubmissionError:
            archive, errors = self.archive_helpers()
            try:
                self.run_linker(objects + archive)
            except SubmissionError as error:
                raise SubmissionError("\n".join([after_linking(str(error)), *errors[:1]])) from None
        return Library(self.folder / "submission.so", self.submission.root, self.warnings())
