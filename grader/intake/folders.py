"""Telling the folders of several students from one student's copies of their work."""

from __future__ import annotations

import re
from collections.abc import Iterable

from grader.intake.copies import find_copies
from grader.intake.downloads import read_name
from grader.intake.files import Files
from grader.intake.names import ARCHIVE

# What people call the folders that hold copies of their own work.
COPY_WORDS = (
    "handouts? start(?:er)? given provided skeleton template orig(?:inal)? backups? bak old(?:er)?"
    " new(?:er)? copy drafts? final latest src sources? solutions? submission version attempt bonus"
    " pa mp hw lab v part project assignment buddy allocator code files tests? working fixed my of"
    " c cpp build lib milestone checkpoint phase stage step task week"
).split()
COPY_WORD = re.compile(rf"(?<![^\W\d_])(?:{'|'.join(COPY_WORDS)})+(?![^\W\d_])[\W\d_]*")

# GitHub Classroom names a class's folder so, and Canvas its zip.
CLASS_FOLDER = re.compile(r"(?i).*submissions")


def people_among(names: Iterable[str]) -> set[str]:
    """What is left of these folders' names without the COPY_WORDS. So "ann-pa1" and "ann-pa1 (old)"
    are one person's, and "PA1" and "Handout" nobody's in particular."""
    left = (COPY_WORD.sub("", ARCHIVE.sub("", name).lower()) for name in names)
    return {re.sub(r"[\W_]+", "", name) for name in left} - {""}


def folders_of_people(files: Files, anchors: set[str]) -> tuple[list[str], str]:
    """Finds the level at which the copies of the allocator lie in different folders. Returns those
    folders if they are named like several people, and the name of their parent."""
    copies = find_copies(files, anchors)
    folders = [copy.parent.parts for copy in copies if not files.projects & set(copy.parents)]
    parent = ""
    while len(folders) > 1 and all(folders) and len({folder[0] for folder in folders}) == 1:
        parent, folders = folders[0][0], [folder[1:] for folder in folders]
    names = sorted({folder[0] for folder in folders if folder and people_among(folder[:1])})
    return names if len(people_among(names)) > 1 and all(folders) else [], parent


def looks_like_a_class(files: Files, anchors: set[str], name: str, in_class: bool) -> bool:
    """Whether one submission is really a class. Two folders may be one student's copies, but three
    that are named like people are not, unless --class has said that this is one student."""
    uploads = (
        read_name(part, index + 1 < len(path.parts) and not ARCHIVE.search(part))
        for path in files.texts
        for index, part in enumerate(path.parts)
    )
    if len({upload.owner for upload in uploads if upload}) > 1:
        return True
    if in_class:
        return False
    names, parent = folders_of_people(files, anchors)
    is_called_so = CLASS_FOLDER.fullmatch(ARCHIVE.sub("", parent or name))
    return len(people_among(names)) >= (2 if is_called_so else 3)
