"""A grade as text for people, as Gradescope's JSON, and as a row of CSV."""

from __future__ import annotations

import json
import textwrap

from grader.score.results import Grade, Result
from grader.score.points import Item
from grader.score.program import CHECKS, UNKNOWN

WIDTH = 100
WORDS = {True: "yes", False: "no", None: ""}

# The first CSV did not have these.
LATER_ITEMS = {"dirty_memory"}
DELIVERABLES = {"makefile": "has_makefile", "main file": "has_main", "analysis.pdf": "has_analysis"}

# Gradescope's default would take <cstring> for HTML.
PLAIN_TEXT = {"output_format": "text", "test_output_format": "text", "test_name_format": "text"}


def printable(text: str) -> str:
    """A submission's bytes must not steer a terminal, or be invalid in a file."""
    text = text.expandtabs()
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "?")


def plain(points: float) -> int | float:
    return int(points) if points == int(points) else points


def wrapped(text: str, indent: int) -> list[str]:
    deeper = " " * (indent + 2 + len(text) - len(text.lstrip(" ")))
    wrapper = textwrap.TextWrapper(
        WIDTH, " " * indent, deeper, break_long_words=False, break_on_hyphens=False
    )
    return [part for line in printable(text).splitlines() for part in wrapper.wrap(line)]


def cause_lines(grade: Grade) -> list[str]:
    lines = []
    for number, cause in enumerate(grade.causes, 1):
        names = ", ".join(result.item.name for result in cause.results)
        count = f"{len(cause.results)} items fail" if len(cause.results) > 1 else "1 item fails"
        lines += wrapped(f"Cause {number}. {count} for this reason: {names}.", 0)
        lines += [part for line in cause.lines for part in wrapped(line, 2)]
    return lines


def opening(grade: Grade) -> list[str]:
    lines = [line for note in grade.notes for line in wrapped(note, 0)]
    if grade.problem:
        lines.append(textwrap.indent(printable(grade.problem), "  "))
    lines += cause_lines(grade)
    if grade.warnings:
        lines.append("Likely faults, which cost no points by themselves:")
        lines += [f"  {one_line(warning)}" for warning in grade.warnings]
    return lines


def program_lines(grade: Grade) -> list[str]:
    scored = {result.item.name for result in grade.results if not grade.problem}
    findings = {name: finding for name, finding in grade.findings.items() if name not in scored}
    listed = ", ".join(
        f"{name} {WORDS[each.holds] or 'not known'}" for name, each in findings.items()
    )
    lines = wrapped(f"The program (not scored): {listed}.", 0) if findings else []
    return lines + [line for finding in findings.values() for line in wrapped(finding.reason, 2)]


def closing(grade: Grade) -> list[str]:
    lines = program_lines(grade)
    if grade.handed_in:
        listed = ", ".join(f"{name} {word}" for name, word in grade.handed_in.items())
        lines.append(f"Handed in (not scored): {listed}.")
    if grade.ns_per_pair is not None and grade.our_ns_per_pair is not None:
        lines.append(
            f"Speed (not scored): {grade.ns_per_pair:.0f} ns a pair; "
            f"ours, also unoptimised, takes {grade.our_ns_per_pair:.0f}."
        )
    elif not grade.problem:
        lines.append("Speed (not scored): not measured.")
    return lines + wrapped(scaling_note(grade), 0)


def scaling_note(grade: Grade) -> str:
    skipped = ", ".join(result.item.name for result in grade.results if result.skipped)
    scale = (
        f"The score is scaled from {plain(grade.tested_points)} points to {plain(grade.max_score)}."
    )
    return f"Skipped for the course's own sizes: {skipped}. {scale}" * bool(skipped)


def reason_of(grade: Grade, result: Result) -> str:
    for number, cause in enumerate(grade.causes, 1):
        if result in cause.results:
            return (
                f"See cause {number} above."
                if len(cause.results) > 1
                else f"{result.reason}\nSee cause {number} above."
            )
    return result.reason


def as_text(grade: Grade) -> str:
    student = grade.student
    title = student.name + (f" ({grade.source})" if grade.source else "") + ", late" * student.late
    lines = [one_line(f"== {title}"), *opening(grade)]
    for result in [] if grade.problem else grade.results:
        points = "" if result.skipped else f"{plain(result.score)}/{plain(result.item.points)}"
        word = "skip" if result.skipped else "pass" if result.passed else "FAIL"
        lines.append(f"{word} {points:>7}  {result.item.name}: {one_line(result.item.title)}")
        lines += wrapped(reason_of(grade, result), 14)
    lines += [*closing(grade), f"Score: {plain(grade.score)}/{plain(grade.max_score)}"]
    return "\n".join(lines)


def as_json(grade: Grade) -> str:
    tests = [
        {
            "name": one_line(result.item.title),
            "score": plain(result.score),
            "max_score": 0 if result.skipped else plain(result.item.points),
            "status": "passed" if result.passed or result.skipped else "failed",
            "output": printable(grade.problem or result.reason),
            "output_format": "text",
        }
        for result in grade.results
    ]
    output = "\n".join(opening(grade) + closing(grade))
    return json.dumps(
        {"score": plain(grade.score), "output": output, **PLAIN_TEXT, "tests": tests}, indent=2
    )


def failure_as_json(cause: str) -> str:
    output = f"The grader itself failed, so this is not your score. Tell your teacher.\n{cause}"
    return json.dumps(
        {"score": 0, "output": printable(output), **PLAIN_TEXT, "tests": []}, indent=2
    )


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
            result.item.name: "" if result.skipped else str(plain(result.score))
            for result in grade.results
        },
        "ns_per_pair": "" if grade.ns_per_pair is None else f"{grade.ns_per_pair:.1f}",
        "problem": spreadsheet_text(grade.problem.partition("\n")[0].rstrip(":")),
        "late": WORDS[grade.student.late],
        **{DELIVERABLES[name]: WORDS[word == "yes"] for name, word in grade.handed_in.items()},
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
        student.id * student.is_from_canvas,
        "",
        str(plain(grade.score)),
    ]
