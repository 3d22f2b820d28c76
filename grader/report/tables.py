"""The class's CSV, a row for each student. It is also the record that later runs build on."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Dict

from grader.base.errors import GraderError
from grader.base.sheets import Sheet, label, number_in, plain_text, read_sheet, spreadsheet_text
from grader.intake.downloads import System, blackboard_readings, readings_of
from grader.intake.identity import KINDS_WITHOUT_ID, Key, Kind, id_key
from grader.intake.students import Student
from grader.report.feedback import WORDS, plain, scaling_note
from grader.score.adjustments import Adjustment, adjusted, as_cell, as_list, from_cells
from grader.score.points import Item
from grader.score.program import CHECKS, UNKNOWN
from grader.score.results import Grade

Row = Dict[str, str]

# Items whose columns come after `problem`, so that older scripts find theirs in place.
LATER_ITEMS = {"dirty_memory"}
DELIVERABLES = {"makefile": "has_makefile", "main file": "has_main", "analysis.pdf": "has_analysis"}
LAST = ["submitted", "analysis_file", "test_score", "adjustments", "look_at", "download", "mended"]
LAST += ["odd_block_size", "huge_request", "alignment", "links_in_blocks", "costly_cause"]
LAST += ["key", "login", "checksum", "adjustment_list", "sent"]
LAST_ITEMS = {"huge_request", "alignment", *CHECKS}
COSTLY_POINTS = 20


def csv_header(items: list[Item], first_items: list[str]) -> list[str]:
    """Scripts count on where the columns are, so whatever came later stands after them."""
    names = [item.name for item in items if item.name not in CHECKS]
    first = [name for name in names if name in first_items and name not in [*LATER_ITEMS, *LAST]]
    later = [name for name in names if name in LATER_ITEMS]
    teachers = [column_of(name) for name in names if name not in first_items]
    others = ["late", *DELIVERABLES.values(), "graded", "note", "id"]
    others += [name for name in CHECKS if name not in LAST]
    return ["student", "score", *first, "ns_per_pair", "problem", *later, *others, *teachers, *LAST]


def column_of(item: str) -> str:
    return f"{item}_item" if item in LAST and item not in LAST_ITEMS else item


def identity_cells(student: Student) -> Row:
    return {
        "student": spreadsheet_text(student.name),
        "id": spreadsheet_text(student.teachers_id or student.id),
        "key": spreadsheet_text(str(student.key)),
        "login": spreadsheet_text(student.login),
    }


def attempt_cells(student: Student) -> Row:
    return {
        "download": spreadsheet_text(student.download),
        "checksum": " ".join([*student.older_checksums, student.checksum]),
        "mended": "yes" if student.is_mended else "",
        "late": WORDS[student.late],
        **({"submitted": str(student.submitted)} if student.submitted else {}),
    }


def score_cells(test_score: float, adjustments: list[Adjustment]) -> Row:
    return {
        "score": str(plain(adjusted(test_score, adjustments))),
        "test_score": str(plain(test_score)),
        "adjustments": spreadsheet_text(as_cell(adjustments)),
        "adjustment_list": as_list(adjustments),
    }


def costly_cause(grade: Grade) -> str:
    """Describes the first clear cause that costs COSTLY_POINTS or more, with its lines."""
    for cause in grade.causes:
        explanation = cause.explanation
        if explanation.is_clear and explanation.places and cause.points >= COSTLY_POINTS:
            first = explanation.places[0]
            lines = sorted(
                each.line for each in explanation.places if each.function == first.function
            )
            place = f"{first.file}:{', '.join(map(str, lines))}, in {first.function}"
            return f"{plain(cause.points)} points, near {place}"
    return ""


def as_row(grade: Grade) -> Row:
    row = {
        column_of(result.item.name): "" if result.is_skipped else str(plain(result.score))
        for result in grade.results
    }
    for name, column in DELIVERABLES.items():
        row[column] = WORDS[grade.handed_in[name].is_there] if grade.handed_in else ""
    return {
        **row,
        **{name: WORDS[grade.findings.get(name, UNKNOWN).holds] for name in CHECKS},
        "submitted": "",
        **identity_cells(grade.student),
        **attempt_cells(grade.student),
        **score_cells(grade.test_score, grade.adjustments),
        "ns_per_pair": "" if grade.ns_per_pair is None else f"{grade.ns_per_pair:.1f}",
        "problem": spreadsheet_text(grade.problem.partition("\n")[0].rstrip(":")),
        "graded": spreadsheet_text(grade.source),
        "note": spreadsheet_text(" ".join([*grade.notes, scaling_note(grade)]).strip()),
        "analysis_file": spreadsheet_text(grade.report),
        "costly_cause": spreadsheet_text(costly_cause(grade)),
        "look_at": spreadsheet_text(" ".join(grade.doubts)),
    }


# ---- Reading it back. An earlier release's has fewer columns.


def text_of(row: Row, column: str) -> str:
    return plain_text(row.get(column, ""))


def as_downloaded(student: Student, stored: Key | None, written: str) -> Student:
    """Picks the reading of the download's name that fits the row's key, or else its id."""
    readings = readings_of(student.download.rstrip("/"), student.download.endswith("/"))
    if readings and readings[0].system is System.BLACKBOARD:
        readings = blackboard_readings(readings[0]) or readings
    own = [each for each in readings if each.key == (stored or Key.of(each.key.kind, written))]
    if own or len(readings) == 1:
        upload = (own or readings)[0]
        return replace(student.read_as(upload), login=student.login or upload.login)
    return (
        replace(student.read_as(readings[0], False), readings=tuple(readings))
        if readings
        else student
    )


def student_of(row: Row) -> Student:
    """Rebuilds a Student from a row. An id that differs from the key was typed by the teacher. If a
    spreadsheet has reformatted the time, it is read from the download's name instead."""
    written, key = text_of(row, "id"), Key.parse(text_of(row, "key"))
    *older, checksum = text_of(row, "checksum").split(" ")
    student = replace(
        Student.of_folder(text_of(row, "student")),
        login=text_of(row, "login"),
        download=text_of(row, "download"),
        checksum=checksum,
        older_checksums=tuple(older),
        is_absent=is_absentee(row),
        late={"yes": True, "no": False}.get(text_of(row, "late").lower()),
        is_mended=bool(text_of(row, "mended")),
    )
    if student.download:
        student = as_downloaded(student, key, written)
    elif key:
        student = replace(student, key=key, id="" if key.kind in KINDS_WITHOUT_ID else key.value)
    elif written:
        student = replace(student, key=Key.of(Kind.OLD_ID, written), id=written, login=written)
    if written:
        is_own = id_key(written) == id_key(student.id)
        student = replace(student, id=written) if is_own else replace(student, teachers_id=written)
    try:
        return replace(student, submitted=datetime.fromisoformat(text_of(row, "submitted")))
    except ValueError:
        return replace(student, submitted=student.upload.time if student.upload else None)


def score_of(row: Row) -> float:
    return number_in(row["score"]) or 0


def test_score_of(row: Row) -> float:
    """The score before adjustments. If the teacher has edited `score`, it follows that."""
    score, adjustments = number_in(row.get("test_score", "")), adjustments_of(row)
    if score is not None and adjusted(score, adjustments) == score_of(row):
        return score
    return round(score_of(row) - sum(each.points for each in adjustments), 3)


def adjustments_of(row: Row) -> list[Adjustment]:
    return from_cells(text_of(row, "adjustment_list"), text_of(row, "adjustments"))


def sent_cell(marks: dict[str, str]) -> str:
    return json.dumps(marks, ensure_ascii=False)


def sent_of(row: Row) -> dict[str, str]:
    with suppress(ValueError, AttributeError):
        return {key: str(mark) for key, mark in json.loads(row.get("sent", "")).items()}
    return {}


def was_tested(row: Row) -> bool:
    """Whether an allocator was found. One that does not build has been tested."""
    return bool(text_of(row, "graded") or not text_of(row, "problem"))


def is_absentee(row: Row) -> bool:
    """Whether a row has adjustments but no work."""
    has_work = was_tested(row) or text_of(row, "download") or text_of(row, "checksum")
    return not has_work and bool(adjustments_of(row))


def has_mark(row: Row) -> bool:
    """Whether a row's score is a mark to upload. An untested 0 is not, unless it is adjusted."""
    return was_tested(row) or bool(adjustments_of(row) or score_of(row))


def read_rows(path: Path) -> tuple[list[str], dict[str, Row]]:
    sheet = read_sheet(
        path, lambda labels: {"student", "score"} <= set(labels), "a CSV that the grader wrote"
    )
    known = csv_header([], [])
    header = [label(name) if label(name) in known else name.strip() for name in sheet.header]
    rows: dict[str, Row] = {}
    for cells, line in zip(sheet.rows, sheet.lines):
        row = dict(zip(header, cells))
        name = text_of(row, "student")
        if any(cell.strip() for cell in cells[len(header) :]):
            raise GraderError(f"{path}:{line}: this row has more cells than the heading")
        if number_in(row["score"]) is None:
            raise GraderError(f"{path}:{line}: the score '{row['score']}' is no number")
        if name in rows:
            raise GraderError(f"{path}:{line}: '{name}' has a row already; delete or rename one")
        rows[name] = row
    return [name for name in dict.fromkeys(header) if name], rows


def as_sheet(header: list[str], rows: list[Row]) -> Sheet:
    return Sheet(header, [[row.get(column, "") for column in header] for row in rows])
