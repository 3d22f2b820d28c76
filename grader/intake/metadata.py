"""Who handed in each folder of Gradescope's export. Its YAML is written by a program, with a line
for each key, and only four keys are wanted. So that needs no library."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime

from grader.intake.times import iso_time

METADATA = "submission_metadata.yml"
METADATA_BYTES = 256 << 20  # it holds the autograder's output for every attempt
SUBMISSION = re.compile(r"(?m)^(\S+):.*\n((?: .*\n|\n)*)")
SUBMITTERS = re.compile(r"(?m)^  :submitters:.*\n((?:  [- ].*\n)*)")
ESCAPE = re.compile(r"\\(?:x([0-9A-Fa-f]{2})|u([0-9A-Fa-f]{4})|(.))")


@dataclass(frozen=True)
class Submitter:
    name: str
    id: str
    time: datetime | None


def value_of(key: str, text: str) -> str:
    found = re.search(rf"(?m){key}: +(?:&\w+ )?(.*)", text)
    value = found[1].strip() if found else ""
    if value.startswith("'"):
        return value[1:-1].replace("''", "'")
    if value.startswith('"'):
        return ESCAPE.sub(lambda code: code[3] or chr(int(code[1] or code[2], 16)), value[1:-1])
    return value


def read_submitters(text: str) -> dict[str, list[Submitter]]:
    """Maps each folder to those who handed it in. A group has several."""
    submitters = {}
    for folder, keys in SUBMISSION.findall(text + "\n"):
        time, listed = iso_time(value_of("^  :created_at", keys)), SUBMITTERS.search(keys)
        submitters[folder] = [
            Submitter(name, value_of(":sid", entry) or value_of(":email", entry), time)
            for entry in re.split(r"(?m)^ +- ", listed[1] if listed else "")
            if (name := value_of(":name", entry))
        ]
    return submitters
