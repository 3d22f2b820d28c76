"""A grade as a row of the class's CSV, and of a gradebook."""

from __future__ import annotations

from grader.base.text import one_line
from grader.intake.submission import Delivery
from grader.report.feedback import WORDS, plain, scaling_note
from grader.score.points import Item
from grader.score.program import CHECKS, UNKNOWN
from grader.score.results import Grade

# The first CSV did not have these.
LATER_ITEMS = {"dirty_memory"}
DELIVERABLES = {"makefile": "has_makefile", "main file": "has_main", "analysis.pdf": "has_analysis"}


def spreadsheet_text(text: str) -> str:
    """What a spreadsheet would run as a formula gets a ' in front."""
    text = one_line(text)
    return "'" + text if text.lstrip().startswith(tuple("=+-@")) else text


def csv_header(items: list[Item], first_items: list[str]) -> list[str]:
    """Scripts count on where the columns are, so whatever came later stands after them."""
    names = [item.name for item in items if item.name not in CHECKS]
    first = [name for name in names if name in first_items and name not in LATER_ITEMS]
    later = [name for name in names if name in LATER_ITEMS]
    teachers = [name for name in names if name not in first_items]
    last = [*later, "late", *DELIVERABLES.values(), "graded", "note", "id", *CHECKS, *teachers]
    return ["student", "score", *first, "ns_per_pair", "problem", *last]


def as_csv_row(grade: Grade) -> dict[str, str]:
    return {
        "student": spreadsheet_text(grade.student.name),
        "score": str(plain(grade.score)),
        **{
            result.item.name: "" if result.is_skipped else str(plain(result.score))
            for result in grade.results
        },
        "ns_per_pair": "" if grade.ns_per_pair is None else f"{grade.ns_per_pair:.1f}",
        "problem": spreadsheet_text(grade.problem.partition("\n")[0].rstrip(":")),
        "late": WORDS[grade.student.late],
        **{
            DELIVERABLES[name]: WORDS[word is Delivery.YES]
            for name, word in grade.handed_in.items()
        },
        "graded": spreadsheet_text(grade.source),
        "note": spreadsheet_text(" ".join([*grade.notes, scaling_note(grade)]).strip()),
        "id": spreadsheet_text(grade.student.id),
        **{name: WORDS[grade.findings.get(name, UNKNOWN).holds] for name in CHECKS},
    }


def as_gradebook_row(grade: Grade) -> list[str]:
    """Another system's id could be that of the wrong student in Canvas."""
    student = grade.student
    return [
        spreadsheet_text(student.name),
        student.id if student.is_from_canvas else "",
        "",
        str(plain(grade.score)),
    ]
