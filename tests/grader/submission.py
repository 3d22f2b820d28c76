"""Finding the sources in a folder as a student handed it in, and copying them out of it."""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

CPP_SOURCES = {".cpp", ".cc", ".cxx", ".c++"}
SOURCES = CPP_SOURCES | {".c"}
HEADERS = {".h", ".hpp", ".hh", ".hxx"}
COPIED = SOURCES | HEADERS | {".inc", ".inl", ".tpp"}
MAX_FILES = 1000
MAX_FILE_BYTES = 4 << 20
INCLUDE = re.compile(rb'^[ \t]*#[ \t]*include[ \t]*"([^"\r\n\0]+)"', re.MULTILINE)
MAKEFILE_FLAG = re.compile(rb"(?<![\w-])(-std=[\w+]+|-fpermissive|-D\w+(?:=\w+)?)(?=\s|$)")


class BuildError(Exception):
    """Why a submission cannot be tested."""


@dataclass(frozen=True)
class Submission:
    """Paths are relative to `root`, which holds the copy."""

    root: Path
    source: Path
    header: Path | None
    helpers: list[Path]
    header_folders: list[Path]
    is_cpp: bool
    flags: list[str]  # those of its makefile that decide whether it compiles


def list_files(folder: Path) -> list[Path]:
    """The sources and makefiles, the shallowest first."""
    files = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if name[0] != "." and name != "__MACOSX"]
        for path in (Path(parent, name) for name in names if name[0] != "."):
            wanted = path.suffix.lower() in COPIED or path.name.lower() == "makefile"
            if wanted and path.is_file() and path.stat().st_size <= MAX_FILE_BYTES:
                files.append(path.relative_to(folder))
        if len(files) > MAX_FILES:
            raise BuildError(f"The folder has more than {MAX_FILES} source files.")
    return sorted(files, key=lambda path: (len(path.parts), path))


def nearest(files: list[Path], folder: Path, names: set[str]) -> Path | None:
    """A file with one of these names in any letter case; in `folder`, if there is one."""
    found = [path for path in files if path.name.lower() in names]
    found.sort(key=lambda path: path.parent != folder)
    return found[0] if found else None


def mend_letter_case(root: Path, files: list[Path]) -> None:
    """Makes the #include lines work that did on a file system which ignores case."""
    for path in files:
        text = (root / path).read_bytes()
        for spelled in set(INCLUDE.findall(text)):
            name = os.fsdecode(spelled)
            meant = nearest(files, path.parent, {re.split(r"[/\\]", name)[-1].lower()})
            if meant is not None and not os.path.exists(root / path.parent / name):
                mended = os.fsencode(os.path.relpath(meant, path.parent))
                text = text.replace(b'"%b"' % spelled, b'"%b"' % mended)
        (root / path).write_bytes(text)


def named(suffixes: set[str]) -> set[str]:
    return {"buddyallocator" + suffix for suffix in suffixes}


def copy_submission(folder: Path, root: Path) -> Submission:
    if not folder.is_dir():
        raise BuildError("This is not a folder. If it is an archive, unpack it first.")
    files = list_files(folder)
    source = nearest(files, Path(), named(SOURCES))
    if source is None:
        raise BuildError("There is no BuddyAllocator.c or BuddyAllocator.cpp in the folder.")
    for path in files:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / path, root / path)
    mend_letter_case(root, files)

    header = nearest(files, source.parent, named(HEADERS))
    declared = b"" if header is None else (root / header).read_bytes()
    has_class = re.search(rb"\bclass\s+BuddyAllocator\b[^;()]*\{", declared) is not None
    source = nearest(files, source.parent, named(CPP_SOURCES if has_class else {".c"})) or source
    is_cpp = has_class or source.suffix.lower() in CPP_SOURCES
    makefile = nearest(files, source.parent, {"makefile"})
    recipe = b"" if makefile is None else re.sub(rb"#.*", b"", (root / makefile).read_bytes())
    return Submission(
        root=root,
        source=source,
        header=header,
        helpers=[
            path
            for path in files
            if path.suffix.lower() in SOURCES and path.name.lower() not in named(SOURCES)
        ],
        header_folders=sorted({path.parent for path in files if path.suffix.lower() in HEADERS}),
        is_cpp=is_cpp,
        flags=[flag.decode() for flag in MAKEFILE_FLAG.findall(recipe)],
    )
