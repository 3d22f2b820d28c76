"""Compiling the rubric once, and linking each submission to it."""

import re
import shutil
from pathlib import Path

from grader.limits import run_limited
from grader.submission import CPP_SOURCES, BuildError, Submission

PROJECT = Path(__file__).resolve().parents[2]
RUBRIC = PROJECT / "tests" / "grader" / "rubric"
GLUE = RUBRIC.parent / "glue"
BORROWED = [
    "Ackerman.c",
    "workloads/ackerman_sweep.c",
    "workloads/workload.c",
    "harness/base/statistics.c",
]
EXPORTED = "main malloc calloc realloc free memalign aligned_alloc posix_memalign mmap munmap"
COMPILE_SECONDS = 30
ERROR_LINES = 15
MAX_HELPERS = 30


def run_tool(command: list[str], folder: Path) -> str:
    outcome = run_limited(command, folder, COMPILE_SECONDS)
    if outcome.status is None:
        raise BuildError(f"{command[0]} did not finish in {COMPILE_SECONDS} seconds.")
    if outcome.status != 0:
        lines = outcome.head.splitlines()[:ERROR_LINES]
        raise BuildError("\n".join(["It does not build:", *lines]))
    return outcome.head


def build_rubric(folder: Path) -> list[str]:
    """Returns what a submission is linked with. Its names are hidden, so that none can clash."""
    sources = [str(path) for path in [*sorted(RUBRIC.glob("*.c")), GLUE / "system.c"]]
    sources += [str(PROJECT / name) for name in BORROWED]
    flags = run_tool(["pkg-config", "--cflags", "check"], folder).split()
    flags += ["-std=c11", "-D_GNU_SOURCE", "-O1", "-fno-builtin-malloc", f"-I{PROJECT}"]
    run_tool(["gcc", *flags, "-r", "-o", "rubric.o", *sources], folder)
    run_tool(["objcopy", *(f"-G{name}" for name in EXPORTED.split()), "rubric.o"], folder)
    return [str(folder / "rubric.o"), *run_tool(["pkg-config", "--libs", "check"], folder).split()]


def compile_source(submission: Submission, source: Path, output: Path) -> None:
    """Without -O, as the course's makefile does: some submissions work only that way."""
    is_cpp = submission.is_cpp or source.suffix.lower() in CPP_SOURCES
    command = ["g++", "-x", "c++"] if is_cpp else ["gcc", "-x", "c", "-fcommon"]
    command += ["-w", "-fmax-errors=3", "-Dmain=submission_main", f"-I{output.parent}"]
    command += [
        flag for flag in submission.flags if "-std=" not in flag or ("++" in flag) == is_cpp
    ]
    command += [f"-iquote./{folder}" for folder in submission.header_folders]
    name = str(source) if source.is_absolute() else f"./{source}"  # never read as an option
    run_tool([*command, "-c", name, "-o", str(output)], submission.root)


def write_adapter(submission: Submission, folder: Path) -> Path:
    """A student's header may need the standard headers that their source includes before it."""
    header = PROJECT / "BuddyAllocator.h"
    if submission.header is not None:
        header = submission.root / submission.header
    elif submission.is_cpp:
        raise BuildError("There is no BuddyAllocator.h in the folder.")
    (folder / "BuddyAllocator.h").symlink_to(header)
    shutil.copy(GLUE / "subject.h", folder)
    text = (submission.root / submission.source).read_text("utf-8-sig", "replace")
    before = re.split(r"(?im)^\s*#\s*include.*buddyallocator\.h", text)[0]
    prelude = re.findall(r'#\s*include\s*(<[\w./]+>|"[\w./ -]+\.h\w*")', before)
    lines = [f"#if __has_include({name})\n#include {name}\n#endif\n" for name in prelude]
    if submission.is_cpp and "using namespace std" in before:
        lines.append("namespace std {}\nusing namespace std;\n")
    adapter = folder / ("class.cpp" if submission.is_cpp else "functions.c")
    adapter.write_text("".join(lines) + "#line 1\n" + (GLUE / adapter.name).read_text())
    return adapter


def archive_helpers(submission: Submission, folder: Path) -> tuple[list[str], list[str]]:
    """Returns an archive, from which the linker takes only what it needs, and the failures."""
    archive = folder / "helpers.a"
    errors = []
    for index, helper in enumerate(submission.helpers[:MAX_HELPERS]):
        try:
            compile_source(submission, helper, folder / f"helper{index}.o")
            run_tool(["ar", "rcs", str(archive), f"helper{index}.o"], folder)
        except BuildError as error:
            errors.append(str(error))
    return [str(archive)] if archive.exists() else [], errors


def build_program(submission: Submission, rubric: list[str], folder: Path) -> Path:
    folder.mkdir()
    adapter = write_adapter(submission, folder)
    compile_source(submission, submission.source, folder / "allocator.o")
    compile_source(submission, adapter, folder / "adapter.o")
    link = ["g++" if submission.is_cpp else "gcc", "-o", "rubric", "adapter.o", "allocator.o"]
    try:
        run_tool([*link, *rubric, "-lm"], folder)
    except BuildError:
        archive, errors = archive_helpers(submission, folder)
        try:
            run_tool([*link, *archive, *rubric, "-lm"], folder)
        except BuildError as error:
            raise BuildError("\n".join([str(error), *errors[:1]])) from None
    return folder / "rubric"
