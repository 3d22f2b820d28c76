"""make analysis: our report's figures and graphs, and publishing them with the pages' own."""

from __future__ import annotations

import csv
import shutil
import sys
from pathlib import Path
from string import Template

from figures.pages import filled
from figures.pdf import call, typeset
from figures.run import Run
from figures.spread import Figure

ANALYSIS = Path(__file__).resolve().parents[1]
PAGES = [ANALYSIS.parent / "README.md", ANALYSIS.parent / "docs/performance.md"]
REPORTED = "knuth", "buddy"
RIVALS = "knuth", "buddy", "exact", "buddy-malloc", "libc", "mimalloc"


def cells(column: str, figure: Figure) -> dict[str, object]:
    values = {column: figure.value, f"{column}_min": figure.low, f"{column}_max": figure.high}
    return {name: f"{value:.12f}" for name, value in values.items()}


def sweep_rows(run: Run) -> list[dict[str, object]]:
    return [
        {
            **{"engine": engine, "workload": "ackerman", "n": case[2], "m": case[4]},
            "allocations": int(run.figure("sweep", case).value),
            **cells("total_seconds", run.figure("sweep", case, engine, "ms").times(1e-3)),
            **cells("ns_per_pair", run.figure("sweep", case, engine, "ns/pair")),
        }
        for case in run.cases("sweep")
        for engine in REPORTED
    ]


def holes_rows(run: Run) -> list[dict[str, object]]:
    return [
        {
            **{"engine": engine, "workload": "holes", "free_blocks": case},
            **cells("ns_per_alloc", run.figure("holes", case, engine, "alloc")),
            **cells("ns_per_free", run.figure("holes", case, engine, "free")),
        }
        for case in run.cases("holes")
        for engine in REPORTED
    ]


def trace_rows(run: Run) -> list[dict[str, object]]:
    return [
        {
            **{"engine": engine, "workload": case},
            **cells("ns_per_pair", run.figure("traces", case, engine, "ns/pair")),
        }
        for case in run.cases("traces", "ns/pair")
        for engine in RIVALS
    ]


def draw(script: str, rows: list[dict[str, object]], sizes: tuple[int, int], picture: Path) -> None:
    """The rows have memtest's columns, and `sizes` are the -b and -s that the benchmark used."""
    table = picture.with_suffix(".csv")
    with table.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow([*rows[0], "block_size", "memory_size"])
        writer.writerows([*row.values(), *sizes] for row in rows)
    call("gnuplot", "-c", ANALYSIS / f"{script}.gp", table, picture)


def named_figures(run: Run) -> dict[str, str]:
    """What each $name in analysis.md stands for."""
    names = {"processor": run.machine("processor"), "flags": run.machine("flags")}
    for engine in REPORTED:
        seconds = run.figure("sweep", "A(3,8)", engine, "ms").times(1e-3)
        names[f"{engine}_seconds"] = f"{seconds:.1f}"
    for engine in *REPORTED, "buddy-eager":
        for case in "ackerman 512K", "pingpong", "churn":
            name = f"{engine.replace('buddy-', '')}_{case.split()[0]}"
            names[name] = f"{run.figure('speed', case, engine):.0f}"
    for call_name in "alloc", "free":
        times = [run.figure("holes", case, "knuth", call_name).value for case in run.cases("holes")]
        names[f"knuth_{call_name}_range"] = f"{min(times):.0f} to {max(times):.0f}"
    eager, deferred = (run.figure("speed", "ackerman 512K", e) for e in ("buddy-eager", "buddy"))
    names["gain"] = f"{eager.value / deferred.value:.1f}"
    names["pairs"] = f"{run.figure('sweep', 'A(3,8)'):,.0f}"
    names["fill_share"] = f"{run.figure('profile', 'fill and check', 'knuth', '%'):.0f}"
    return names


def publish(build: Path) -> None:
    """A whole run in `build` replaces the published one. Nothing is written to the project until
    all has worked, so a run with a gap changes no page."""
    is_new = (build / "machine.csv").exists()
    if not is_new:
        print("Using the published run. To measure here, run 'make bench' first.", file=sys.stderr)
    run, folder = Run(build if is_new else ANALYSIS), build / "analysis"
    folder.mkdir(parents=True, exist_ok=True)
    texts = {page: filled(page, run) for page in PAGES}
    draw("time", sweep_rows(run), (128, 128 << 20), folder / "time.png")
    draw("alloc-free", holes_rows(run), (128, 8 << 20), folder / "alloc-free.png")
    draw("engines", trace_rows(run), (16, 512 << 20), folder / "speed.png")
    source = Template((ANALYSIS / "analysis.md").read_text(encoding="utf-8"))
    typeset(source.substitute(named_figures(run)), folder, folder / "analysis.pdf")

    for page, text in texts.items():
        page.write_text(text, encoding="utf-8")
    for path in folder / "speed.png", folder / "analysis.pdf":
        shutil.copy(path, ANALYSIS)
    for name in ("bench.csv", "machine.csv") if is_new else ():
        shutil.copy(build / name, ANALYSIS)
    print(
        "README.md", "docs/performance.md", "analysis/speed.png", "analysis/analysis.pdf", sep="\n"
    )
