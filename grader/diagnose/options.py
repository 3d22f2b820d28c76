"""What a program's source shows to be wrong with how it reads -b and -s."""

from __future__ import annotations

import os
import re

from grader.intake.files import Files, without_comments
from grader.intake.names import SOURCES

GETOPT = re.compile(rb'\bgetopt\w*\s*\([^;"]*"([^"]*)"')
FALLS_THROUGH = re.compile(
    rb"(?s)case\s*'([bs])'\s*:(?:(?!break|continue|return|exit|[{}]).)*?;\s*(?:case|default)\b"
)


def fault_in_getopt(files: Files) -> str:
    """Looks for the mistake once a program has misread -b or -s. Empty if none is found."""
    sources = {
        path: without_comments(text)
        for path, text in files.texts.items()
        if path.suffix.lower() in SOURCES
    }
    if not any(re.search(rb"\bgetopt\w*\s*\(", text) for text in sources.values()):
        return "No source calls getopt."
    for path, text in sources.items():
        for letters in map(os.fsdecode, GETOPT.findall(text)):
            start = f'In {path}, getopt\'s string "{letters}"'
            for letter in "bs":
                if letter not in letters:
                    return f'{start} lacks "{letter}:".'
                if not re.search(f"{letter}:(?!:)", letters):
                    return f"{start} needs one colon after {letter}, or else optarg is NULL."
        if found := FALLS_THROUGH.search(text):
            return f"In {path}, case '{found[1].decode()}' has no break."
    return ""
