"""The blocks in the CSV of memtest --placements, and the data of arena.gp."""

from __future__ import annotations

from dataclasses import dataclass

from figures.gnuplot import define, define_table
from figures.heading import define_heading
from figures.rows import Row, complete, distinct, require

NEEDS = "the CSV of memtest --placements FILE, with a block that was served"
MAX_RUNS = 8


@dataclass(frozen=True)
class Block:
    name: str
    offset: int
    size: int  # the bytes reserved; or those requested, if the engine does not tell
    requested: int
    born: int  # the step that allocated it


def runs_of(rows: list[Row]) -> list[list[Row]]:
    """A new run starts where the engine changes, or the steps start again."""
    require(rows, NEEDS, "step", "op", "id", "size", "offset")
    runs: list[list[Row]] = []
    for row in complete([row for row in rows if row.has("op")], "step", "id", "size"):
        if not runs or row.engine != runs[-1][-1].engine or row["step"] <= runs[-1][-1]["step"]:
            runs.append([])
        runs[-1].append(row)
    return runs


def name_of(row: Row) -> str:
    name = row.texts["id"]
    return f"#{name}" if name[0].isdigit() else name


def follow(live: dict[str, Block], row: Row) -> Block | None:
    """Applies a row to the live blocks. Returns the block that it ended."""
    if not row.has("offset"):
        return None
    name, size = name_of(row), int(row["size"])
    ended = live.pop(name, None)
    if row.texts["op"].lower() != "f":
        taken = int(row.numbers.get("reserved_bytes", max(1, size)))
        live[name] = Block(name, int(row["offset"]), taken, size, int(row["step"]))
    return ended


def end_of(run: list[Row]) -> int:
    ends = (
        row["offset"] + row.numbers.get("reserved_bytes", row["size"])
        for row in run
        if row.has("offset")
    )
    return int(max(ends, default=1))


def title_of(run: list[Row], names_workload: bool) -> str:
    refused = sum(not row.has("offset") for row in run)
    workload = run[0].texts.get("workload", "")[-20:] if names_workload else ""
    details = ", ".join(filter(None, [workload, f"{refused} refused" if refused else ""]))
    return f"{run[0].engine}\n{details}".strip()


def arena(rows: list[Row]) -> None:
    """A row for each block: the steps at which it was born and died, and its place in KiB."""
    every_run = runs_of(rows)
    runs, bars = every_run[:MAX_RUNS], []
    last_step = max(run[-1]["step"] for run in runs) + 1
    for panel, run in enumerate(runs, 1):
        live: dict[str, Block] = {}
        lives = [(block, row["step"]) for row in run if (block := follow(live, row))]
        for block, died in lives + [(block, last_step) for block in live.values()]:
            bars.append(
                (panel, block.born, died, block.offset / 1024, (block.offset + block.size) / 1024)
            )
    define_table("blocks", ["panel", "born", "died", "start", "end"], bars)
    workloads = distinct(run[0].texts.get("workload", "") for run in runs)
    titles = [title_of(run, len(workloads) > 1) for run in runs]
    define(engines=[run[0].engine for run in runs], titles=titles)
    define(last_step=last_step, highest=max(1, *map(end_of, runs)) / 1024)
    hidden = distinct(
        row.engine for row in rows if row.has("offset") and not row.has("reserved_bytes")
    )
    unseen = f"Only the bytes that were asked for can be seen of: {', '.join(hidden)}."
    notes = [unseen] if hidden else []
    notes += [f"Only the first {MAX_RUNS} runs are drawn."] if len(every_run) > MAX_RUNS else []
    has_one_name = len(workloads) == 1 and workloads[0] != ""
    define_heading(rows, notes, f"on {workloads[0]}" if has_one_name else "")
