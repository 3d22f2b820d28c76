"""Reads the source of the lines that ran, to follow local variables, which no hook sees."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from grader.base.protocol import Act
from grader.diagnose.case import Case
from grader.diagnose.clues import Clue, Weight
from grader.diagnose.places import Place

NAME = re.compile(r"[A-Za-z_]\w*")
VARIABLE = re.compile(r"(?<![\w.])(?<!->)[A-Za-z_]\w*")  # and not a member
COMPUTES = re.compile(r"[-+*/^]\s*[\w(]|\w\s*\(")
HEAD_LINES = 60  # the most that lie between a function's name and its first statement


def outermost_lines(case: Case, step: int) -> list[Place]:
    """The lines that ran in the function that this step called, without those of its helpers."""
    deeds = case.history.of(Act.STRETCH, range(step, step + 1))
    called = min(deeds, key=lambda deed: len(deed.callers)).places[0].function if deeds else ""
    return [each for each in case.history.lines(range(step, step + 1)) if each.function == called]


def last_return(case: Case, lines: list[Place]) -> list[Place]:
    """The return statement that ended these lines of one function. It may be the last but one,
    since a compiler can give a function's exit code the line of another return."""
    code = list(filter(case.is_code, lines))[-2:]
    return [each for each in code if "return" in NAME.findall(case.source(each))][:1]


def return_line(case: Case, step: int) -> list[Place]:
    return last_return(case, outermost_lines(case, step))


def last_lines(case: Case, step: int, weight: float) -> Iterator[Clue]:
    """Blames the last two lines that a call ran, since any missing work belongs near them."""
    lines = filter(case.is_code, dict.fromkeys(reversed(outermost_lines(case, step))))
    for rank, place in enumerate([each for each in lines if "return" not in case.source(each)][:2]):
        yield Clue(place, weight - rank, f"is among the last that {case.call(step)} runs")


def parameters(case: Case, first: Place) -> list[str]:
    """The parameters' names of the function whose first line to run is `first`."""
    above = range(max(1, first.line - HEAD_LINES), first.line + 2)
    text = " ".join(case.source(replace(first, line=line)) for line in above)
    heads = re.findall(rf"{re.escape(first.short_name)}\s*\(([^()]*)\)\s*[{{:]", text)
    return re.findall(r"(\w+)\s*(?:,|$)", heads[-1].strip()) if heads else []


def argument_lines(case: Case, step: int, from_the_end: int) -> list[Place]:
    """The lines that use one of the call's arguments, or a value computed from it."""
    lines = outermost_lines(case, step)
    names = set(parameters(case, lines[0])[::-1][from_the_end:][:1] if lines else [])
    members: set[str] = set()
    users = []
    for place in filter(case.is_code, dict.fromkeys(lines)):
        text = case.source(place)
        if names & set(VARIABLE.findall(text)) or members & set(NAME.findall(text)):
            users.append(place)
            if not re.search(r"\bnew\b|alloc\s*\(", text):
                for arrow, name in re.findall(r"(->|\.)?(\w+)\s*[+*]?=[^=]", text)[-1:]:
                    (members if arrow else names).add(name)
    return users


def setter(case: Case, place: Place, name: str, lines: list[Place]) -> list[Place]:
    """The last line of the same function that assigned to this variable before."""
    earlier = lines[: len(lines) - lines[::-1].index(place)] if place in lines else lines
    sets = re.compile(rf"(?<![\w.>]){name}\s*[-+*/^|&]?=[^=]")
    own = (each for each in reversed(earlier) if each.function == place.function and each != place)
    return list(islice((each for each in own if sets.search(case.source(each))), 1))


def returner(case: Case, name: str, lines: list[Place]) -> list[Place]:
    """The return line of the function `name`, unless that function is a plain getter."""
    own = [each for each in lines if each.short_name == name and case.is_code(each)]
    found = last_return(case, own)
    return [each for each in found if len(set(own)) > 1 or COMPUTES.search(case.source(each))]


def sources(case: Case, places: list[Place], step: int, weight: float) -> Iterator[Clue]:
    """Blames the lines that computed the values used at places[0], and the line that called it."""
    lines, place = case.history.lines(range(step, step + 1)), places[0]
    for name in dict.fromkeys(NAME.findall(case.source(place))):
        facts = {each: f"sets the {name} of" for each in setter(case, place, name, lines)}
        if name != place.short_name:
            facts.update({each: "returns a value to" for each in returner(case, name, lines)})
        for other, fact in facts.items():
            text = case.source(other)
            is_plain = "return" not in text and not COMPUTES.search(text.partition("=")[2])
            yield Clue(other, weight / 2 if is_plain else weight, f"{fact} line {place.line}")
            if weight > Weight.NEAR:
                yield from sources(case, [other], step, weight / 2)
    for caller in places[1:2]:
        yield Clue(caller, weight, f"calls {place.short_name}")
