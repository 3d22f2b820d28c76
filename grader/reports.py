"""A grade as text for people, as Gradescope's JSON, and as a row of CSV."""

from __future__ import annotations

import json
import textwrap

from grader.grades import Grade, Result
from grader.points import Item

WIDTH = 100
MANY_ITEMS = 3

# Scripts count on where the first CSV had its columns, so later items come after those.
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
    wrapper = textwrap.TextWrapper(
        WIDTH, " " * indent, " " * (indent + 2), break_long_words=False, break_on_hyphens=False
    )
    return [part for line in printable(text).splitlines() for part in wrapper.wrap(line)]


def common_failures(grade: Grade) -> list[Result]:
    """The most items that fail at one line, if they are many. A hang is caught anywhere in its
    loop, so hangs go by the function."""
    groups: dict[tuple[str, str, int], list[Result]] = {}
    for result in grade.results:
        if result.place is not None:
            key = result.place.file, result.place.function, 0 if result.hung else result.place.line
            groups.setdefault(key, []).append(result)
    largest: list[Result] = max(groups.values(), key=len, default=[])
    return largest if len(largest) >= MANY_ITEMS else []


def opening(grade: Grade) -> list[str]:
    lines = [line for note in grade.notes for line in wrapped(note, 0)]
    if grade.problem:
        lines.append(textwrap.indent(printable(grade.problem), "  "))
    if common := common_failures(grade):
        lines.append(
            f"{len(common)} items fail at one place, so mend that first. In {common[0].item.name}:"
        )
        lines += wrapped(common[0].reason, 2)
    if grade.warnings:
        lines.append("The compiler warns of likely faults:")
        lines += [f"  {one_line(warning)}" for warning in grade.warnings]
    return lines


def closing(grade: Grade) -> list[str]:
    lines = []
    if grade.handed_in:
        listed = ", ".join(
            f"{name} {'yes' if there else 'missing'}" for name, there in grade.handed_in.items()
        )
        lines.append(f"Handed in (not scored): {listed}.")
    if grade.ns_per_pair is not None and grade.our_ns_per_pair is not None:
        lines.append(
            f"Speed (not scored): {grade.ns_per_pair:.0f} ns a pair; "
            f"ours, also unoptimised, takes {grade.our_ns_per_pair:.0f}."
        )
    elif not grade.problem:
        lines.append("Speed (not scored): not measured.")
    return lines


def as_text(grade: Grade) -> str:
    title = grade.name + (f" ({grade.source})" if grade.source else "") + ", late" * grade.late
    lines = [one_line(f"== {title}"), *opening(grade)]
    common = common_failures(grade)
    for result in [] if grade.problem else grade.results:
        points = f"{plain(result.score)}/{plain(result.item.points)}"
        word = "pass" if result.passed else "FAIL"
        lines.append(f"{word} {points:>7}  {result.item.name}: {one_line(result.item.title)}")
        lines += wrapped("It fails at the place above." if result in common else result.reason, 14)
    lines += [*closing(grade), f"Score: {plain(grade.score)}/{plain(grade.max_score)}"]
    return "\n".join(lines)


def as_json(grade: Grade) -> str:
    tests = [
        {
            "name": one_line(result.item.title),
            "score": plain(result.score),
            "max_score": plain(result.item.points),
            "status": "passed" if result.passed else "failed",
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


def csv_header(items: list[Item]) -> list[str]:
    first = [item.name for item in items if item.name not in LATER_ITEMS]
    later = [item.name for item in items if item.name in LATER_ITEMS]
    last = [*later, "late", *DELIVERABLES.values(), "graded", "note"]
    return ["student", "score", *first, "ns_per_pair", "problem", *last]


def as_csv_row(grade: Grade) -> dict[str, str]:
    words = {True: "yes", False: "no"}
    return {
        "student": spreadsheet_text(grade.name),
        "score": str(plain(grade.score)),
        **{result.item.name: str(plain(result.score)) for result in grade.results},
        "ns_per_pair": "" if grade.ns_per_pair is None else f"{grade.ns_per_pair:.1f}",
        "problem": spreadsheet_text(grade.problem.partition("\n")[0].rstrip(":")),
        "late": words[grade.late],
        **{DELIVERABLES[name]: words[there] for name, there in grade.handed_in.items()},
        "graded": spreadsheet_text(grade.source),
        "note": spreadsheet_text(" ".join(grade.notes)),
    }
