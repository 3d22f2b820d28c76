"""How a student's command ends: what failed, the warnings, the verdict, and what to do next."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from grader.base.paths import PROJECT, cache_folder
from grader.base.protocol import Allowance
from grader.base.text import counted, one_line, printable, wrapped
from grader.diagnose.explanation import Explanation
from grader.diagnose.film import Line

PASSED, FAILED = 0, 1


@dataclass
class Failure:
    heading: str
    explanation: Explanation | None = None
    lines: list[str] = field(default_factory=list)  # further facts, shown after the explanation


def say(text: str) -> None:
    print(f"memtest: {printable(text)}", file=sys.stderr, flush=True)


def show(lines: list[str]) -> None:
    for line in lines:
        print("\n".join(wrapped(line, 2)), file=sys.stderr)


def save(explanation: Explanation, ending: str, text: str) -> Path:
    """Writes a file, named after the failure, in the cache: there it cannot be handed in."""
    facts = "\n".join([explanation.run.script.as_trace(), *explanation.lines])
    name = f"failure-{hashlib.sha256(facts.encode(errors='replace')).hexdigest()[:8]}{ending}"
    try:
        path = cache_folder() / name
        path.write_text(text, "utf-8")
    except OSError:
        path = Path(tempfile.mkdtemp(prefix="memtest-"), name)
        path.write_text(text, "utf-8")
    return path


def page_of(explanation: Explanation) -> str:
    """The explorer, with the short run and the report in it."""
    bundle = ["sh", str(PROJECT / "analysis/explorer/bundle")]
    page = subprocess.run(bundle, capture_output=True, check=True, encoding="utf-8").stdout
    setting, *steps = explanation.film
    report: Line = {"report": "\n".join(explanation.lines)}
    lines = [{**setting, **report}, *steps]
    return page + "".join(json.dumps(line).replace("<", "\\u003c") + "\n" for line in lines)


def command_line(arguments: argparse.Namespace, target: str, *words: str) -> str:
    """The make command that the student should type. In a starter it needs no SUBMISSION, and an
    older starter, which has no target `check`, gets `run`."""
    own = {"SUBMISSION": arguments.folder, "ADAPTER": arguments.adapter}
    if arguments.in_starter:
        makefiles = [path.read_bytes() for path in arguments.folder.glob("*[Mm]akefile")]
        if target == "check" and not any(b"check run debug" in text for text in makefiles):
            target = "run"
        is_its_own = arguments.adapter and arguments.adapter.parent.name == ".memtest"
        own = {} if is_its_own else {"ADAPTER": arguments.adapter}
    own["COPY"] = os.environ.get("COPY")
    settings = [f"{name}={shlex.quote(str(value))}" for name, value in own.items() if value]
    return " ".join(["make", target, *settings, *words])


def show_failure(failure: Failure) -> None:
    explanation = failure.explanation
    say(failure.heading)
    show((explanation.lines + explanation.printed if explanation else []) + failure.lines)


def give_verdict(word: str, warnings: list[str], next_thing: str) -> None:
    for warning in warnings:
        print(one_line(warning), file=sys.stderr)
    count = f", with {counted(len(warnings), 'warning')}" if warnings else ""
    say(f"{word}{count}. Next, {next_thing}")


def report_failure(arguments: argparse.Namespace, failure: Failure, warnings: list[str]) -> None:
    """Shows the failure, and what to do next. The advice blames no function: only the explanation
    may, since it has tested its claim."""
    explanation, check = failure.explanation, command_line(arguments, "check")
    show_failure(failure)
    if explanation and explanation.has_no_arena and not arguments.adapter:
        task = "take an arena on creation, and put it on a free list (TODO 1 in a starter)"
    else:
        task = "mend that"
    give_verdict("FAILED", warnings, f"{task}, and run '{check}'.")
    if explanation is None:
        show([f"'{command_line(arguments, 'grade')}' lists every failure."])
        return
    run = explanation.run
    print(f"  '{command_line(arguments, 'debug')}' stops at {explanation.call}.", file=sys.stderr)
    if explanation.film:
        page = save(explanation, ".html", page_of(explanation))
        print(f"  To watch that run, open {page.resolve().as_uri()}", file=sys.stderr)
    if run.script and run.allowances & Allowance.ZEROS and "--steps" not in arguments.command:
        trace = shlex.quote(str(save(explanation, ".rep", run.script.as_trace())))
        options = shlex.quote(f"-e yours {run.script.options} -t {trace} --steps")
        replay = command_line(arguments, "run", f"ARGS={options}")
        print(f"  To see each step:\n  {replay}", file=sys.stderr)
