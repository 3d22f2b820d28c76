"""A grade as text for the student."""

from __future__ import annotations

import re
import textwrap

from grader.base.text import counted, one_line, printable, wrapped
from grader.score.adjustments import Adjustment, adjusted
from grader.score.results import Grade, Result, State

WORDS = {True: "yes", False: "no", None: ""}
LATE = ", late"
FIRST_SCORE = re.compile(r"\A[\d.]+(?= of [\d.]+ points\.)")
SCORE_LINES = re.compile(
    r"(?m)^(?:From the tests: .*\n(?:Adjustment: .*\n)+)?Score: [\d.]+/(?P<most>[\d.]+)\s*\Z"
)


def plain(points: float) -> int | float:
    return int(points) if points == int(points) else points


def cause_lines(grade: Grade) -> list[str]:
    lines = []
    for number, cause in enumerate(grade.causes, 1):
        names = ", ".join(result.item.name for result in cause.results)
        count = counted(len(cause.results), "failed item")
        cost = f"{plain(cause.points)} point{'' if cause.points == 1 else 's'}"
        lines += wrapped(f"Cause {number}, found in the calls of {count} ({cost}): {names}.", 0)
        lines += [part for line in cause.explanation.lines for part in wrapped(line, 2)]
        if len(cause.results) > 1:  # item_lines leaves out these items' own reasons
            lines += [part for line in cause.explanation.printed for part in wrapped(line, 2)]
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
    unknown = [each.reason for each in findings.values() if each.holds is None]
    return lines + [line for reason in unknown for line in wrapped(reason, 2)]


def failed_findings(grade: Grade) -> list[str]:
    """The unscored checks that failed. They go next to the score, so that they are noticed."""
    scored = {result.item.name for result in grade.results if not grade.problem}
    lines = []
    for name, finding in grade.findings.items():
        if finding.holds is False and name not in scored:
            lines.append(f"The program fails {name}, which the score leaves out:")
            lines += wrapped(finding.reason, 2)
    return lines


def closing(grade: Grade) -> list[str]:
    lines = program_lines(grade)
    if grade.handed_in:
        listed = ", ".join(f"{name} {each.found}" for name, each in grade.handed_in.items())
        lines += wrapped(one_line(f"Handed in (not scored): {listed}."), 0)
    if grade.ns_per_pair is not None and grade.our_ns_per_pair is not None:
        lines.append(
            f"Speed (not scored): {grade.ns_per_pair:.0f} ns a pair; "
            f"ours, also unoptimised, takes {grade.our_ns_per_pair:.0f}."
        )
    elif not grade.problem:
        lines.append("Speed (not scored): not measured.")
    return lines + wrapped(scaling_note(grade), 0) + failed_findings(grade)


def scaling_note(grade: Grade) -> str:
    skipped = ", ".join(result.item.name for result in grade.results if result.is_skipped)
    scale = (
        f"The score is scaled from {plain(grade.tested_points)} points to {plain(grade.max_score)}."
    )
    return f"Skipped for the course's own sizes: {skipped}. {scale}" if skipped else ""


def item_lines(grade: Grade) -> list[str]:
    """A failure has its own reason, unless it shares a cause. All passes share one line."""
    causes = {
        result.item.name: (number, cause)
        for number, cause in enumerate(grade.causes, 1)
        for result in cause.results
    }
    lines = []
    for result in filter(is_failure, grade.results):
        item, (number, cause) = result.item, causes.get(result.item.name, (0, None))
        points, where = f"0/{plain(item.points)}", f" (cause {number})" if cause else ""
        lines.append(f"FAIL {points:>7}  {item.name}: {one_line(item.title)}{where}")
        lines += [] if cause and len(cause.results) > 1 else wrapped(result.reason, 14)
    passed = [result for result in grade.results if result.state is State.PASSED]
    listed = ", ".join(f"{each.item.name} {plain(each.score)}" for each in passed)
    lines += wrapped(f"Passed: {listed}.", 0) if passed else []
    remarks = [
        f"{each.item.name}: {each.reason}"
        for each in grade.results
        if not is_failure(each) and each.reason
    ]
    return lines + [line for remark in remarks for line in wrapped(remark, 2)]


def is_failure(result: Result) -> bool:
    return result.state not in (State.PASSED, State.SKIPPED)


def first_line(grade: Grade) -> str:
    failed = sum(map(is_failure, grade.results))
    tested = sum(not result.is_skipped for result in grade.results)
    outcome = f"{failed} of {counted(tested, 'item')} failed" if failed else "Every item passed"
    outcome = "No item could be run" if grade.problem else outcome
    return f"{plain(grade.score)} of {plain(grade.max_score)} points. {outcome}."


def score_lines(test_score: float, most: float, adjustments: list[Adjustment]) -> list[str]:
    lines = [f"From the tests: {plain(test_score)}/{plain(most)}"] if adjustments else []
    lines += [f"Adjustment: {each.signed} {each.comment}".rstrip() for each in adjustments]
    return [*lines, f"Score: {plain(adjusted(test_score, adjustments))}/{plain(most)}"]


def as_text(grade: Grade) -> str:
    student = grade.student
    title = student.name + (f" ({grade.source})" if grade.source else "")
    title += LATE if student.late else ""
    lines = [one_line(f"== {title}"), first_line(grade), *opening(grade)]
    lines += [] if grade.problem else item_lines(grade)
    lines += closing(grade) + score_lines(grade.test_score, grade.max_score, grade.adjustments)
    return "\n".join(lines)


def is_anothers(heading: str, name: str) -> bool:
    """Whether this is the first line of another student's report."""
    own = rf"== {re.escape(name)}( \(.*\.\w[\w+]*\))?({LATE})?"
    return heading.startswith("== ") and not re.fullmatch(own, heading)


def amended(report: str, is_late: bool, test_score: float, adjustments: list[Adjustment]) -> str:
    """Updates the late mark and the adjustments in an earlier report, without regrading."""
    heading, _, body = report.rstrip("\n").partition("\n")
    heading = re.sub(f"{LATE}$", "", heading) + (LATE if is_late else "")
    if found := SCORE_LINES.search(body):
        lines = score_lines(test_score, float(found["most"]), adjustments)
        body = body[: found.start()] + "\n".join(lines)
        body = FIRST_SCORE.sub(str(plain(adjusted(test_score, adjustments))), body)
    return f"{heading}\n{body}"
