"""Building one copy of a submission into a library that exports the functions of subject.h."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, partial
from pathlib import Path, PurePath

from grader.base.errors import BuildError, SubmissionError, ToolTimeout
from grader.base.paths import GLUE, PROJECT
from grader.base.text import as_utf8
from grader.compile.cache import KeptObjects
from grader.compile.interfaces import after_compiling, after_linking
from grader.compile.makefiles import Recipe, read_recipe
from grader.compile.toolchain import Toolchain
from grader.compile.warnings import Message, read_messages, serious_warnings
from grader.intake.files import without_comments
from grader.intake.names import CPP_SOURCES, SOURCES
from grader.intake.submission import Edition, Submission

ERROR_LINES = 15
MAX_HELPERS = 30

# Where the makefile names no standard, the compiler's default must not decide. A source gets the
# first of these, and if that fails each of the others, with glue/forgiving.h.
C_STANDARDS = "-std=gnu17", "-std=gnu23"
CPP_STANDARDS = "-std=gnu++17", "-std=gnu++20", "-std=gnu++14"
WITHOUT_DESTROY = "-Dsubject_destroy=unused_destroy"

WITH_HOOKS = ["-include", str(GLUE / "assertions.h"), "-Wshadow", "-Wconversion"]
HOOK_LINK_FLAGS = ["-Wl,--wrap=memset,--wrap=memcpy,--wrap=memmove"]

# What the allocator does not use may be missing, and a header may define a variable.
LINK_FLAGS = ["-Wl,--gc-sections,-z,defs,-z,muldefs,-z,now"]
LINK_FLAGS += ["-Xlinker", f"--version-script={GLUE / 'exports.map'}"]
LINK_FLAGS += [
    f"-Wl,--require-defined=subject_{name}" for name in "create destroy alloc free".split()
]


class Form(Enum):
    PLAIN = auto()  # with the builder's flags
    UNOPTIMISED = auto()
    HOOKED = auto()  # unoptimised too


@dataclass(frozen=True)
class Library:
    path: Path
    root: Path  # of its sources
    warnings: list[str]
    notes: list[str]
    messages: Sequence[Message] = ()  # all of the compiler's warnings
    uses_cpp: bool = False


@dataclass(frozen=True)
class Builder:
    toolchain: Toolchain
    flags: list[str]
    adapter: Path | None = None  # a teacher's
    objects: KeptObjects | None = None  # from the last build in the same folder

    def build(self, submission: Submission, folder: Path, form: Form = Form.PLAIN) -> Library:
        """A .c file is compiled as its makefile says, and in the other language if that fails."""
        recipe = read_recipe(submission)
        only_cpp = submission.edition is Edition.CLASS or is_cpp_file(submission.anchor)
        errors = []
        for as_cpp in [True] if only_cpp else [recipe.as_cpp, not recipe.as_cpp]:
            place = folder / ("cpp" if as_cpp else "c")
            try:
                return Attempt(self, submission, recipe, as_cpp, place, form).link()
            except BuildError as error:
                text = str(error).replace(f"{place}/", "")
                errors.append(text.replace(f"{submission.root}/", ""))
        raise BuildError("\n".join(errors[0].splitlines()[: 1 + ERROR_LINES]))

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
    recipe: Recipe
    as_cpp: bool
    folder: Path
    form: Form
    uses_cpp: bool = False
    messages: str = ""
    helpers: tuple[list[str], list[str]] | None = None  # from archive_helpers, once needed

    @property
    def optimisation(self) -> list[str]:
        return self.builder.flags if self.form is Form.PLAIN else ["-O0"]

    def dialects(self, is_cpp: bool) -> Iterator[list[str]]:
        named = [flag for flag in self.recipe.standards if ("++" in flag) == is_cpp]
        nearest = self.builder.toolchain.nearest_standard
        usual, *others = CPP_STANDARDS if is_cpp else C_STANDARDS
        own = nearest(named[-1]) if named else None
        yield [own or usual]
        for flag in [own] if own else map(nearest, others):
            yield [flag or usual, "-include", str(GLUE / "forgiving.h")]

    def compile(self, source: PurePath, name: str, *more: str) -> str:
        is_cpp = self.as_cpp or is_cpp_file(source)
        compiler = self.builder.toolchain.compiler(is_cpp)
        command = [*compiler.command, *compiler.flags, *self.optimisation, *more]
        command += compiler.hook_flags + WITH_HOOKS if self.form is Form.HOOKED else []
        command += ["-gdwarf-4", "-fPIC", "-fno-semantic-interposition", "-ffunction-sections"]
        command += ["-Dmain=submission_main", f"-I{self.folder}", *self.recipe.flags]
        command += [f"-iquote./{folder}" for folder in self.submission.header_folders]
        path = str(source) if source.is_absolute() else f"./{source}"  # never read as an option
        command += ["-c", path, "-o", str(self.folder / name)]
        root, kept = self.submission.root, self.builder.objects
        make = partial(self.compile_in_any_dialect, command, is_cpp)
        inputs = [str(root / source), *self.includable] if kept else []
        key = [*command, *self.recipe.standards]
        self.messages += (
            kept.make_or_fetch(self.folder / name, key, inputs, make) if kept else make()
        )
        self.uses_cpp |= is_cpp
        return name

    def compile_in_any_dialect(self, command: list[str], is_cpp: bool) -> str:
        """Returns the warnings."""
        toolchain, root = self.builder.toolchain, self.submission.root
        warnings = ["-Wall", *toolchain.compiler(is_cpp).terse_flags]
        for dialect in self.dialects(is_cpp):
            with suppress(BuildError):
                return toolchain.run([*command, *dialect, *warnings], root)
        # Again, for the errors without the warnings.
        return toolchain.run([*command, *next(self.dialects(is_cpp)), "-w"], root)

    @cached_property
    def includable(self) -> list[str]:
        """All files on which a source may depend: any but those sources that none includes."""
        paths = sorted(filter(Path.is_file, self.submission.root.rglob("*")))
        lines = (line for path in paths for line in re.findall(rb"include.*", path.read_bytes()))
        named = os.fsdecode(b"\n".join(lines))
        own = [path for path in paths if path.suffix.lower() not in SOURCES or path.name in named]
        return [*map(str, [*own, *sorted(GLUE.glob("*.h")), PROJECT / "BuddyAllocator.h"])]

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
            raise BuildError("There is no BuddyAllocator.h in the submission.")
        # A student's header may need the standard headers that their source includes before it.
        source = (submission.root / submission.anchor).read_bytes()
        text = without_comments(source).decode("latin-1")
        before = re.split(r"(?im)^\s*#\s*include.*(?:buddy|my_)allocator[^/\n]*\.h", text)[0]
        prelude = re.findall(r'#\s*include\s*(<[\w./]+>|"[\w./ ()-]+\.h\w*")', before)
        lines = [f"#if __has_include({name})\n#include {name}\n#endif\n" for name in prelude]
        if self.as_cpp and "using namespace std" in before:
            lines.append("namespace std {}\nusing namespace std;\n")
        adapter = self.folder / f"adapter{Path(name).suffix}"
        adapter.write_text("".join(lines) + "#line 1\n" + (GLUE / name).read_text(), "latin-1")
        return adapter

    def write_teachers_adapter(self, original: Path) -> Path:
        adapter = self.folder / f"adapter{original.suffix}"
        text = as_utf8(original.read_bytes()) + b"\n" + (GLUE / "sizes.h").read_bytes()
        adapter.write_bytes(text)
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
                if isinstance(error, ToolTimeout):
                    break
        if objects:
            self.builder.toolchain.run(["ar", "rcs", "helpers.a", *objects], self.folder)
        return ["helpers.a"] if objects else [], errors

    def run_linker(self, objects: list[str]) -> None:
        compilers = [
            self.builder.toolchain.compiler(is_cpp) for is_cpp in sorted({False, self.uses_cpp})
        ]
        command = [*compilers[-1].command, *self.optimisation, "-shared", *LINK_FLAGS]
        if self.form is Form.HOOKED:
            command += [*HOOK_LINK_FLAGS, str(compilers[0].glue.with_name("hooks.o"))]
        command += ["-o", "submission.so", *(str(compiler.glue) for compiler in compilers)]
        self.builder.toolchain.run([*command, *objects, "-lm", "-ldl", "-pthread"], self.folder)

    def link_with_adapter(self, objects: list[str], adapter: Path, *flags: str) -> None:
        if self.builder.adapter:  # a line that we added to a teacher's would mislead gdb
            flags = *flags, "-include", str(GLUE / "subject.h")
        try:
            objects = [*objects, self.compile(adapter, "adapter.o", *flags)]
        except BuildError as error:
            raise BuildError(after_compiling(str(error), adapter, self.submission)) from None
        if self.helpers is None:
            with suppress(BuildError):
                return self.run_linker(objects)
            self.helpers = self.archive_helpers()
        archive, errors = self.helpers
        try:
            self.run_linker(objects + archive)
        except BuildError as error:
            lacks = after_linking(str(error), self.submission)
            raise BuildError("\n".join([lacks, *errors[:1]])) from None

    def link(self) -> Library:
        self.folder.mkdir(parents=True)
        adapter = self.write_adapter()
        objects, notes = [], []
        if self.submission.edition is not Edition.TEACHERS:
            objects.append(self.compile(self.submission.anchor, "allocator.o"))
        try:
            self.link_with_adapter(objects, adapter)
        except BuildError as error:
            try:
                self.link_with_adapter(objects, adapter, WITHOUT_DESTROY)
            except BuildError:
                raise error from None
            notes.append(f"It was built without its clean-up. {str(error).splitlines()[0]}")
        messages = read_messages(self.messages, self.submission.root)
        library, warnings = self.folder / "submission.so", serious_warnings(messages)
        return Library(library, self.submission.root, warnings, notes, messages, self.uses_cpp)
