"""Picking out the compiler's warnings that point at real faults."""

from __future__ import annotations

import os
import re
from pathlib import Path

MAX_WARNINGS = 10
GRAVEST = "return-type", "uninitialized"

# As gcc and clang name them.
SERIOUS = re.compile(
    r"^(?P<place>.+?:\d+):\d+: (?P<text>warning: .*\[-W(?P<name>return-type|return-local-addr"
    r"|return-stack-address|(maybe-|sometimes-)?uninitialized|int-to-(void-)?pointer-cast"
    r"|(void-)?pointer-to-int-cast|int-conversion|implicit-function-declaration|parentheses"
    r"|shift-op-parentheses|mismatched-new-delete|mismatched-dealloc|free-nonheap-object"
    r"|delete-incomplete|use-after-free=?|sizeof-pointer-\w+|shift-count-\w+|infinite-recursion"
    r"|unused-value|unused-comparison|empty-body|misleading-indentation|tautological-compare"
    r"|self-assign\S*|sequence-point|unsequenced|array-bounds=?|div-by-zero|division-by-zero)\])",
    re.MULTILINE,
)


def lies_in_main(source: Path, line: int) -> bool:
    """A main needs no return, but we compile it under another name."""
    above = b"\n".join(source.read_bytes().split(b"\n")[:line])
    return re.findall(rb"(?m)^(?:\w[^(\n]*?)??(\w+)\s*\(", above)[-1:] == [b"main"]


def serious_warnings(messages: str, folder: Path) -> list[str]:
    """Those in the student's own files, which lie in `folder`."""
    root = os.path.realpath(folder) + os.sep
    is_grave = {}
    for warning in SERIOUS.finditer(messages):
        file, _, line = warning["place"].rpartition(":")
        path = os.path.realpath(folder / file)
        if path.startswith(root) and os.path.exists(path):
            if warning["name"] != "return-type" or not lies_in_main(Path(path), int(line)):
                text = f"{path[len(root) :]}:{line}: {warning['text']}"
                is_grave[text] = warning["name"].endswith(GRAVEST)
    return sorted(is_grave, key=lambda text: not is_grave[text])[:MAX_WARNINGS]
