"""The data of the graphs that are drawn from the CSV of memtest --placements."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from script import complete, datablock, define, define_heading, distinct, require, size_text
from sheet import Row

NEEDS = "the CSV of memtest --placements FILE, with a block that was served"
MAX_STEPS = 20  # more do not fit on a slide
MAX_RUNS = 8
LETTERS_ACROSS = 96  # of a label as wide as the arena
WORDS = {"a": "Request", "f": "Release", "r": "Realloc"}


@dataclass(frozen=True)
class Block:
    name: str
    offset: int
    size: int  # the bytes asked for, where the engine hides what it took
    requested: int
    born: int


def runs_of(rows: list[Row]) -> list[list[Row]]:
    """Each run counts its steps from 1."""
    require(rows, NEEDS, "step", "op", "id", "size", "offset")
    runs: list[list[Row]] = []
    for row in complete([row for row in rows if row.has("op")], "step", "id", "size"):
        if not runs or row.engine != runs[-1][-1].engine or row["step"] <= runs[-1][-1]["step"]:
            runs.append([])
        runs[-1].append(row)
    return runs


def name_of(row: Row) -> str:
    return "#" * row.texts["id"][0].isdigit() + row.texts["id"]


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


def arena(rows: list[Row]) -> None:
    """Columns: panel, first step, last step, and the block's start and end in KiB."""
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
    datablock("bars", [(0, 0, 0, 0, 0), *bars])
    refusals = [sum(not row.has("offset") for row in run) for run in runs]
    titles = [
        run[0].engine + f"\n{count} refused" * bool(count) for run, count in zip(runs, refusals)
    ]
    define(engines=[run[0].engine for run in runs], titles=titles)
    define(last_step=last_step, highest=max(1, *map(end_of, runs)) / 1024)
    hidden = distinct(
        row.engine for row in rows if row.has("offset") and not row.has("reserved_bytes")
    )
    notes = [
        f"Only the bytes that were asked for can be seen of: {', '.join(hidden)}." * bool(hidden)
    ]
    define_heading(
        rows, [*notes, f"Only the first {MAX_RUNS} runs are drawn." * (len(every_run) > MAX_RUNS)]
    )


def free_blocks(start: int, end: int, has_buddies: bool) -> Iterator[tuple[int, int]]:
    """Merged buddies are the largest aligned powers of two that a gap holds."""
    while start < end:
        size = end - start
        if has_buddies:
            size = 1 << size.bit_length() - 1
            size = min(size, start & -start or size)
        yield start, size
        start += size


def fitting(width: float, *texts: str) -> str:
    return next((text for text in texts if len(text) <= width * LETTERS_ACROSS), "")


def operation_text(row: Row) -> str:
    operation = row.texts["op"].lower()
    size = "" if operation == "f" else f" {size_text(row['size'])}"
    name = name_of(row) if len(name_of(row)) <= 10 else name_of(row)[:9] + "~"
    return f"{WORDS.get(operation, operation)} {name}{size}" + ": refused" * (not row.has("offset"))


def steps(rows: list[Row]) -> None:
    """Columns: row, start, end of the requested bytes, end, kind, label. Places are shares of the
    part of the arena that is shown. A kind is 0 for a free block, 1 for a live one, 2 if new."""
    whole_run, *others = runs_of(rows)
    run = whole_run[:MAX_STEPS]
    served = [row for row in whole_run if row.has("offset")]
    has_buddies = all(
        row.has("reserved_bytes")
        and bin(int(row["reserved_bytes"])).count("1") == 1
        and row["offset"] % row["reserved_bytes"] == 0
        for row in served
    )
    needed = 1 << (end_of(run) - 1).bit_length()
    memory = int(run[0].numbers.get("memory_size", needed))
    shown = max(end_of(run), memory if memory <= 8 * needed else needed)
    live: dict[str, Block] = {}
    boxes = []
    for number, row in enumerate([None, *run]):
        if row is not None:
            follow(live, row)
        end = 0
        for block in [*sorted(live.values(), key=lambda block: block.offset), None]:
            for start, size in free_blocks(
                end, block.offset if block else max(memory, end), has_buddies
            ):
                stop = min(start + size, shown)
                if start < shown:
                    label = fitting((stop - start) / shown, size_text(size))
                    boxes.append((number, start / shown, start / shown, stop / shown, 0, label))
            if block is not None:
                end = max(end, block.offset + block.size)
                start, stop = block.offset, block.offset + block.size
                label = fitting(
                    block.size / shown, f"{block.name} {size_text(block.size)}", block.name
                )
                is_new = row is not None and block.born == row["step"]
                asked = start + block.requested
                boxes.append(
                    (number, start / shown, asked / shown, stop / shown, 1 + is_new, label)
                )
    datablock("boxes", boxes)
    datablock(
        "operations",
        [(0, "Start", 0)]
        + [
            (number, operation_text(row), int(not row.has("offset")))
            for number, row in enumerate(run, 1)
        ],
    )
    define(
        rows=len(run) + 1,
        engines=[run[0].engine],
        marks=[size_text(shown * part // 4) for part in range(5)],
    )
    notes = [
        f"Only the first {size_text(shown)} of the arena is drawn; the rest is free."
        * (shown < memory),
        f"The CSV does not give the arena's size, so {size_text(memory)} is drawn."
        * (not run[0].has("memory_size")),
        f"Only the first {MAX_STEPS} of {len(whole_run)} steps are drawn."
        * (len(whole_run) > MAX_STEPS),
        f"Only the first of {1 + len(others)} runs is drawn." * bool(others),
        "Only the bytes that were asked for can be seen: white is headers and rounding too."
        * any(not row.has("reserved_bytes") for row in served),
    ]
    define_heading(run, notes)
