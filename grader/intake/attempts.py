"""Which of a student's attempts count."""

from __future__ import annotations

from dataclasses import replace

from grader.intake.copies import find_copies
from grader.intake.files import Files, read_files
from grader.intake.names import plain_name
from grader.intake.students import Student


def added_to(earlier: Files, later: Files) -> Files:
    """A later source takes the place of the earlier one of its name, in whatever folder."""
    texts = dict(earlier.texts)
    for path, text in later.texts.items():
        namesakes = [each for each in earlier.texts if plain_name(each) == plain_name(path)]
        texts[namesakes[0] if len(namesakes) == 1 else path] = text
    return replace(
        earlier,
        texts=texts,
        others=earlier.others + later.others,
        unread=later.unread + earlier.unread,
        reports={**earlier.reports, **later.reports},
    )


def files_that_count(student: Student, anchors: set[str]) -> tuple[Files, int]:
    """The files of the latest attempt that has an allocator, and of all later attempts. Also
    returns how many attempts were used."""
    files = read_files(student.attempts[0]())
    count = 1
    while count < len(student.attempts) and not find_copies(files, anchors):
        files = added_to(read_files(student.attempts[count]()), files)
        count += 1
    return files, count
