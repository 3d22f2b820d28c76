"""The figures of the README and the manual. Each function gives the text of one marked stretch."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Iterable
from pathlib import Path

from run import FigureError, Run

STRETCH = re.compile(r"(<!-- make analysis: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
PAGE_WIDTH = 100


def table(heading: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(heading)
    lines = [names, ["---"] + ["--:"] * (len(names) - 1), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def wrap(text: str, first: str = "") -> str:
    indent = " " * len(first)
    return textwrap.fill(
        text, PAGE_WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False
    )


def bullets(*texts: str) -> str:
    return "\n".join(wrap(text, "- ") for text in texts)


def grid(run: Run, part: str, unit: str, digits: int, corner: str) -> str:
    """A row for each case and a column for each engine."""
    engines = run.engines(part, unit)
    rows = (
        [case, *(f"{run.value(part, case, engine, unit):.{digits}f}" for engine in engines)]
        for case in run.cases(part, unit)
    )
    return table([corner, *engines], rows)


def headline(run: Run) -> str:
    def mean(engine: str, over: str) -> str:
        return f"{run.trace_mean(engine, over).value:.2f}"

    def target(name: str) -> str:
        return f"{run.value('target', name):.2f}"

    programs = run.cases("traces", "ns/pair")
    loss, program = max((run.ratio("traces", p, "buddy", "ns/pair").value, p) for p in programs)
    rows = [
        [f"`{engine}`, {what}", mean(engine, "libc"), mean(engine, "mimalloc")]
        + [mean(engine, "requested") if engine in run.engines("traces", "MiB") else "see below"]
        for engine, what in [
            ("buddy", "the buddy allocator"),
            ("exact", "the exact-fit allocator"),
            ("buddy-malloc", "the malloc replacement"),
        ]
    ]
    return "\n\n".join(
        [
            wrap(
                f"These are means over the recorded requests of {len(programs)} real programs, on "
                f"an {run.machine['processor']}. Lower is better, and 1 is a tie. glibc's is the "
                "usual malloc on Linux, and mimalloc is one of the fastest. The memory is the "
                "smallest arena that serves a program, over the most that it holds at one time."
            ),
            table(["", "time / glibc's", "time / mimalloc's", "memory / requested"], rows),
            bullets(
                f"`buddy` does worst on {program}, where it takes {loss:.1f} times "
                "mimalloc's time.",
                "On the assignment's workload, `buddy` takes "
                f"{run.ratio('speed', 'ackerman 512K', 'buddy').value:.2f} times the time of the "
                "fastest of four production mallocs. With requests of up to 1 KiB only, it takes "
                f"{run.ratio('speed', 'ackerman 1K', 'buddy').value:.2f} times.",
                "Whole programs on `buddy-malloc` take "
                f"{target('real programs: wall time of buddy-malloc / libc')} times the time and "
                f"{target('real programs: peak RSS of buddy-malloc / libc')} times the memory that "
                "they take on glibc.",
            ),
        ]
    )


def machine(run: Run) -> str:
    facts = run.machine
    kind = "A virtual machine" if facts["virtual machine"] == "yes" else "A machine"
    peers = ", ".join(f"{n} {facts[n]}" for n in ("glibc", "mimalloc", "jemalloc", "tcmalloc"))
    return bullets(
        f"**Machine:** {kind} with {facts['cores']} cores of an {facts['processor']}, under "
        f"{facts['system']}. Transparent huge pages are set to `{facts['huge pages']}`.",
        f"**Compiler:** {facts['compiler']}. The benchmark, the libraries and the classic engines "
        f"were built with `{facts['flags']}`, and the malloc replacement with "
        f"`{facts['replacement flags']}`.",
        f"**Production mallocs:** {peers}, as the system's packages build them, with their "
        "default settings.",
    )


def trace_time(run: Run) -> str:
    engines = [engine for engine in run.engines("traces", "ns/pair") if engine != "floor"]
    means = (
        [engine, *(run.trace_mean(engine, over).with_range() for over in ("mimalloc", "libc"))]
        for engine in engines
    )
    heading = ["mean of all programs", "time / mimalloc's", "time / libc's"]
    return f"{grid(run, 'traces', 'ns/pair', 1, 'ns a pair')}\n\n{table(heading, means)}"


def trace_memory(run: Run) -> str:
    engines = run.engines("traces", "MiB")
    tlsf = {row.case: f"{row.figure.value:.2f}" for row in run.select("traces", "cited")}
    rows = [
        [
            program,
            f"{run.value('traces', program, '', 'requests'):,.0f}",
            f"{run.value('traces', program, '', 'peak MiB'):.2f}",
            *(f"{run.fit(program, engine):.2f}" for engine in engines),
            tlsf.get(program, ""),
        ]
        for program in run.cases("traces", "MiB")
    ]
    long = [f"{run.long_programs_fit(engine):.2f}" for engine in [*engines, "TLSF"]]
    every = [f"{run.trace_mean(engine, 'requested').value:.2f}" for engine in engines]
    rows += [[f"mean of the first {len(tlsf)}", "", "", *long], ["mean of all", "", "", *every, ""]]
    return table(["", "requests", "peak requested, MiB", *engines, "TLSF"], rows)


def speed(run: Run) -> str:
    cases = run.cases("speed")
    rows = [
        [engine, *(f"{run.value('speed', case, engine):.1f}" for case in cases)]
        for engine in run.engines("speed")
    ]
    ratios = [run.ratio("speed", case, "buddy").with_range() for case in cases]
    return table(["ns a pair", *cases], [*rows, ["buddy / best peer", *ratios]])


def variations(run: Run) -> str:
    engines = ["buddy", "buddy-eager", "exact", "buddy-malloc"]
    rows = (
        [case, *(f"{run.value('variations', case, engine):.1f}" for engine in engines)]
        + [run.ratio("variations", case, "buddy").with_range()]
        for case in run.cases("variations")
    )
    return table(["ns a pair", *engines, "buddy / best peer"], rows)


def verified(run: Run) -> str:
    def share(layer: str) -> str:
        return f"{run.value('profile', layer, 'buddy'):.1f}%"

    seconds = run.row("verified", "verified run", "buddy").figure
    return wrap(
        f"The verified run of A(3,8) on `buddy` takes {seconds.with_range()} seconds. Filling and "
        f"checking the blocks is {share('fill and check')} of that, alloc is {share('alloc')}, and "
        f"free is {share('free')}."
    )


def latency(run: Run) -> str:
    def cell(case: str, engine: str, figure: str, scale: int) -> str:
        times = (run.value("latency", case, engine, f"{op} {figure}") for op in ("alloc", "free"))
        return " / ".join(f"{time / scale:.0f}" for time in times)

    modes = run.engines("latency")
    figures = [("p99", "ns", 1), ("max", "µs", 1000)]
    heading = [f"{engine} {name}, {unit}" for name, unit, _ in figures for engine in modes]
    rows = (
        [case, *(cell(case, engine, name, scale) for name, _, scale in figures for engine in modes)]
        for case in run.cases("latency", "clock")
    )
    clock = max(row.figure.value for row in run.select("latency", "clock"))
    merge = run.value("latency", "full merge", "buddy") / 1000
    return f"{table(['alloc / free', *heading], rows)}\n\n" + wrap(
        f"Each figure includes one reading of the clock, which takes up to {clock:.0f} ns. With "
        f"the most deferred blocks that nine sizes can have, merging them all takes {merge:.0f} µs."
    )


def refusals(run: Run) -> str:
    return grid(run, "refusals", "runs", 0, "runs with a refusal")


def programs(run: Run) -> str:
    return f"{grid(run, 'programs', 's', 2, 'seconds')}\n\n" + grid(
        run, "programs", "MiB", 0, "peak RSS, MiB"
    )


def threads(run: Run) -> str:
    return grid(run, "threads", "M pairs/s", 0, "million pairs a second")


def habits(run: Run) -> str:
    return f"{grid(run, 'habits', 's', 3, 'seconds')}\n\n" + grid(
        run, "habits", "MiB", 0, "RSS at the end, MiB"
    )


def targets(run: Run) -> str:
    rows = (
        [row.case, f"{row.target:.3g}", row.figure.with_range(3 if row.target == 0.03 else 2)]
        + ["met" if row.unit == "met" else "**missed**"]
        for row in run.select("target")
    )
    return table(["target", "at most", "measured", ""], rows)


WRITERS: list[Callable[[Run], str]] = [
    *(headline, machine, trace_time, trace_memory, speed, variations, verified),
    *(latency, refusals, programs, threads, habits, targets),
]


def filled(page: Path, run: Run) -> str:
    """The page's text, with each marked stretch written anew."""
    writers = {writer.__name__: writer for writer in WRITERS}

    def fill(stretch: re.Match[str]) -> str:
        if stretch[2] not in writers:
            raise FigureError(f"{page.name} asks for '{stretch[2]}', which manual.py lacks")
        return f"{stretch[1]}\n{writers[stretch[2]](run)}\n\n{stretch[3]}"

    return STRETCH.sub(fill, page.read_text(encoding="utf-8"))
