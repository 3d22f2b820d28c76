"""A grade as text for people, as Gradescope's JSON, and as a row of CSV."""

import json
import textwrap

from grader.grading import Grade
from grader.points import Item

WIDTH = 100


def printable(text: str) -> str:
    """A submission's bytes must not steer a terminal, or be invalid in a file."""
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def one_line(text: str) -> str:
    return printable(text).replace("\n", "?")


def plain(points: float) -> int | float:
    return int(points) if points == int(points) else points


def speed_line(grade: Grade) -> str:
    if grade.ns_per_pair is None or grade.our_ns_per_pair is None:
        return "Speed (not scored): not measured."
    return (
        f"Speed (not scored): {grade.ns_per_pair:.0f} ns a pair; "
        f"ours, also unoptimised, takes {grade.our_ns_per_pair:.0f}."
    )


def as_text(grade: Grade) -> str:
    lines = [one_line(f"== {grade.name}" + (f" ({grade.source})" if grade.source else ""))]
    if grade.problem:
        lines.append(textwrap.indent(printable(grade.problem), "  "))
    else:
        for result in grade.results:
            points = f"{plain(result.score)}/{plain(result.item.points)}"
            word = "pass" if result.passed else "FAIL"
            lines.append(f"{word} {points:>7}  {result.item.name}: {one_line(result.item.title)}")
            for line in printable(result.reason).splitlines():
                lines += textwrap.wrap(
                    line, WIDTH, initial_indent=" " * 14, subsequent_indent=" " * 16
                )
        lines.append(speed_line(grade))
    lines.append(f"Score: {plain(grade.score)}/{plain(grade.max_score)}")
    return "\n".join(lines)


def as_json(grade: Grade) -> str:
    tests = [
        {
            "name": one_line(result.item.title),
            "score": plain(result.score),
            "max_score": plain(result.item.points),
            "status": "passed" if result.passed else "failed",
            "output": printable(grade.problem or result.reason),
        }
        for result in grade.results
    ]
    output = printable(grade.problem) or speed_line(grade)
    return json.dumps({"score": plain(grade.score), "output": output, "tests": tests}, indent=2)


def spreadsheet_text(text: str) -> str:
    """What a spreadsheet would run as a formula gets a ' in front."""
    text = one_line(text)
    return "'" + text if text.lstrip().startswith(tuple("=+-@")) else text


def csv_header(items: list[Item]) -> list[str]:
    return ["student", "score", *(item.name for item in items), "ns_per_pair", "problem"]


def as_csv_row(grade: Grade) -> list[str]:
    return [
        spreadsheet_text(grade.name),
        str(plain(grade.score)),
        *(str(plain(result.score)) for result in grade.results),
        "" if grade.ns_per_pair is None else f"{grade.ns_per_pair:.1f}",
        spreadsheet_text(grade.problem.partition("\n")[0].rstrip(":")),
    ]
