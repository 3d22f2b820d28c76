"""The manual's tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from run import Run


def table(heading: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    names = list(heading)
    lines = [names, ["---"] + ["--:"] * (len(names) - 1), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def grid(run: Run, part: str, unit: str, digits: int, corner: str) -> str:
    """A row for each case and a column for each engine."""
    engines = run.engines(part, unit)
    rows = (
        [case, *(f"{run.value(part, case, engine, unit):.{digits}f}" for engine in engines)]
        for case in run.cases(part, unit)
    )
    return table([corner, *engines], rows)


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
    return table(["alloc / free", *heading], rows)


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


TABLES: list[Callable[[Run], str]] = [
    *(trace_time, trace_memory, speed, variations, latency),
    *(refusals, programs, threads, habits, targets),
]
