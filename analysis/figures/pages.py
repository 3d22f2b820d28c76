"""The stretches of the README and the manual that hold measured figures.

A page marks one as <!-- make analysis: NAME --> ... <!-- end -->. The function of that name gives
its paragraphs.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable
from pathlib import Path

from figures.run import Run
from figures.rows import SheetError

STRETCH = re.compile(r"(<!-- make analysis: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
PAGE_WIDTH = 100


def prose(*items: str) -> str:
    """A paragraph, or the items of a list."""
    indent = "  " if items[0].startswith("- ") else ""
    return "\n".join(
        textwrap.fill(
            " ".join(item.split()), PAGE_WIDTH, subsequent_indent=indent, break_on_hyphens=False
        )
        for item in items
    )


def table(heading: list[str], rows: list[list[str]], text_columns: int = 1) -> str:
    rule = ["---"] * text_columns + ["--:"] * (len(heading) - text_columns)
    return "\n".join(f"| {' | '.join(line)} |" for line in [heading, rule, *rows])


def grid(corner: str, down: list[str], across: list[str], cell: Callable[[str, str], str]) -> str:
    return table([corner, *across], [[row, *(cell(row, each) for each in across)] for row in down])


def by_case(run: Run, part: str, corner: str) -> str:
    """A table of the part's first unit, with a row for each case."""
    unit = run.select(part)[0].texts["unit"]
    return grid(
        corner,
        run.cases(part, unit),
        run.engines(part, unit),
        lambda case, engine: f"{run.figure(part, case, engine, unit):.0f}",
    )


def mean_time(run: Run, engine: str) -> str:
    return f"{run.figure('traces', 'mean', engine, '/ mimalloc'):.2f}"


def mean_memory(run: Run, engine: str) -> str:
    if engine not in run.engines("traces", "/ requested"):
        return ""
    return f"{run.figure('traces', 'mean', engine, '/ requested'):.2f}"


# ---- The stretches


def headline(run: Run) -> list[str]:
    names = {
        "buddy": "`buddy`, our buddy allocator",
        "knuth": "`knuth`, the textbook's",
        "exact": "`exact`, our exact-fit allocator",
        "buddy-malloc": "`buddy-malloc`, our replacement for malloc",
        "libc": "glibc's malloc",
    }
    rows = [[name, mean_time(run, each), mean_memory(run, each)] for each, name in names.items()]
    return [
        prose(
            f"""On the recorded requests of ten real programs, on an {run.machine('processor')},
            as a multiple of the time of mimalloc, one of the fastest mallocs, and of the bytes
            that were asked for:"""
        ),
        table(["", "time", "memory"], rows),
        prose("The memory of `knuth` includes rounding its whole arena up to a power of two."),
    ]


def choice(run: Run) -> list[str]:
    uses = {
        "buddy": "speed in one arena",
        "buddy-eager": "no long call",
        "exact": "a buffer in which every byte counts",
        "exact-eager": "that, in constant time",
        "buddy-malloc": "whole programs, with threads",
        "knuth": "learning the algorithm",
    }
    rows = []
    for engine, use in uses.items():
        time = run.ratio("traces", "mean", engine, "/ mimalloc").with_range()
        rows.append([f"`{engine}`", use, time, mean_memory(run, engine)])
    return [
        prose(
            """These are means over ten real programs' requests. Lower is better, and 1 is a tie, or
            no waste."""
        ),
        table(["Choose", "For", "time / mimalloc's", "memory / requested"], rows, 2),
        prose(
            f"""In the same run glibc's malloc takes {mean_time(run, 'libc')} times mimalloc's time,
            and tcmalloc {mean_time(run, 'tcmalloc')}."""
        ),
    ]


def trace_memory(run: Run) -> list[str]:
    def cell(engine: str, program: str) -> str:
        return f"{run.ratio('traces', program, engine, 'MiB'):.2f}"

    engines, programs = run.engines("traces", "MiB"), run.cases("traces", "MiB")
    return [grid("memory / requested", engines, programs, cell)]


def speed(run: Run) -> list[str]:
    def cell(engine: str, case: str) -> str:
        return f"{run.figure('speed', case, engine):.1f}"

    return [grid("ns a pair", run.engines("speed"), run.cases("speed"), cell)]


def other_parts(run: Run) -> list[str]:
    case, ratio = run.worst("variations", "buddy", "ns/pair")
    pair, to_knuth = run.worst("defaults", "buddy", "ns/pair")
    arena = run.figure("target", "arena of buddy / buddy-eager: mean")
    refusals = run.figure("target", "refusals of buddy / buddy-eager: the worst")
    return [
        prose(
            f"""- `defaults` runs each A(n,m) alone, with the assignment's `-b 128 -s 512K`. `buddy`
            does worst in {pair}, with {to_knuth.with_range()} times the time of `knuth`.""",
            f"""- `variations` changes the seeds and sizes. `buddy` does worst in "{case}", with
            {ratio.with_range()} times the time of the fastest production malloc.""",
            """- `sweep`, `verified` and `profile` time runs that also fill and check each block, as
            the assignment asks, and `holes` times alloc and free apart.
            [The report](../analysis/analysis.pdf) draws on them.""",
            f"""- `fit` and `refusals` compare `buddy` with `buddy-eager` in tight arenas. It needs
            {arena:.2f} times the arena on average, and refuses in at most {refusals:.2f} times as
            many random runs.""",
        )
    ]


def jobs(run: Run) -> list[str]:
    return [by_case(run, "jobs", "runs that are refused")]


def latency(run: Run) -> list[str]:
    def cell(engine: str, case: str) -> str:
        times = (run.figure("latency", case, engine, f"{op} p99") for op in ("alloc", "free"))
        return " / ".join(f"{time:.0f}" for time in times)

    clock = run.figure("latency", "churn", "buddy", "clock")
    merge_microseconds = run.figure("latency", "full merge", "buddy").value / 1000
    return [
        prose(
            f"""The part `latency` times each call alone. The table gives the time within which 99%
            of the allocs, and of the frees, finish. It includes one reading of the clock, which
            takes about {clock:.0f} ns."""
        ),
        grid("alloc / free, ns", run.engines("latency"), run.cases("latency", "clock"), cell),
        prose(
            f"""The longest call of `buddy` is a request that must first merge the
            [deferred blocks](library.md#merge-modes). With a full stack of each of nine sizes, that
            takes {merge_microseconds:.0f} µs, and more can wait. Eager mode has no such call."""
        ),
    ]


def programs(run: Run) -> list[str]:
    def cell(engine: str, case: str) -> str:
        seconds, mib = (run.figure("programs", case, engine, unit) for unit in ("s", "MiB"))
        return f"{seconds:.2f} / {mib:.0f}"

    return [grid("seconds / peak RSS in MiB", run.engines("programs"), run.cases("programs"), cell)]


def threads_and_habits(run: Run) -> list[str]:
    def extra_mib(case: str) -> float:
        ours, glibc = (run.figure("habits", case, each).value for each in ("buddy-malloc", "libc"))
        return ours - glibc

    slowest, ratio = run.worst("habits", "buddy-malloc", "s")
    largest = max(run.cases("habits", "MiB"), key=extra_mib)
    return [
        prose(
            """In the part `threads`, each thread frees its own blocks, or hands them over for
            another to free."""
        ),
        by_case(run, "threads", "million pairs a second"),
        prose(
            f"""The part `habits` tries
            [{len(run.cases('habits'))} things](../bench/habits/habits.h) that ordinary programs do
            and a malloc can be bad at, such as leaving a pool of threads idle.
            At worst, in `{slowest}`, `buddy-malloc` takes {ratio:.2f} times glibc's time. It holds
            the most beyond glibc's memory in `{largest}`: {extra_mib(largest):.0f} MiB."""
        ),
    ]


def targets(run: Run) -> list[str]:
    every = run.select("target")
    missed = {row.texts["case"]: row["target"] for row in every if row.texts["unit"] != "met"}
    rows = [
        [case, f"{most:.3g}", run.figure("target", case).with_range(3)]
        for case, most in missed.items()
    ]
    return [
        prose(
            f"""The benchmark has {len(every)} targets, and this run misses these. The "best peer"
            is the fastest of the four production mallocs, and "the worst" is the workload or
            program with the highest ratio."""
        ),
        table(["target", "at most", "measured"], rows),
    ]


def machine(run: Run) -> list[str]:
    fact = run.machine
    return [
        prose(
            f"""- **Machine:** {fact('cores')} cores of an {fact('processor')}, under
            {fact('system')}. Virtual: {fact('virtual machine')}. Transparent huge pages are set to
            `{fact('huge pages')}`.""",
            f"""- **Compiler:** {fact('compiler')}. The benchmark, the libraries and the classic
            engines were built with `{fact('flags')}`, and the malloc replacement with
            `{fact('replacement flags')}`.""",
            f"""- **Production mallocs:** glibc {fact('glibc')}, mimalloc {fact('mimalloc')},
            jemalloc {fact('jemalloc')}, tcmalloc {fact('tcmalloc')}, as the system's packages
            build them, with their default settings.""",
        )
    ]


STRETCHES = [headline, choice, trace_memory, speed, other_parts, jobs, latency, programs]
STRETCHES += [threads_and_habits, targets, machine]


def filled(page: Path, run: Run) -> str:
    writers = {writer.__name__: writer for writer in STRETCHES}

    def fill(stretch: re.Match[str]) -> str:
        if stretch[2] not in writers:
            raise SheetError(f"{page.name} asks for '{stretch[2]}', which pages.py lacks")
        return "\n\n".join([stretch[1].strip(), *writers[stretch[2]](run), stretch[3]])

    return STRETCH.sub(fill, page.read_text(encoding="utf-8"))
