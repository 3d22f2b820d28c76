"""The data of steps.gp and tree.gp: an exercise's arena, in the exercise's own unit."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from figures.gnuplot import define, define_table
from figures.heading import define_heading
from figures.placements import Block, end_of, follow, name_of, runs_of
from figures.rows import Row, SheetError
from grader.base.text import size_text

MAX_STEPS = 20  # more do not fit on a slide
MAX_LEAVES = 24
LETTERS_ACROSS = 118  # as many as fit across the whole picture
SMALL_LETTERS = 1.25  # as many small letters fit in the width of a normal one
NAME_LETTERS = 10
WORDS = {"a": "Request", "f": "Release", "r": "Realloc"}
UNITS = "KMGT"


class Arena:
    """The arena of the CSV's first run, and how to write its sizes and addresses."""

    def __init__(self, rows: list[Row]) -> None:
        self.run, *others = runs_of(rows)
        first = self.run[0]
        self.unit, self.base = first.texts.get("unit", ""), first.texts.get("base", "0")
        self.needed = 1 << (end_of(self.run) - 1).bit_length()
        self.memory = int(first.numbers.get("memory_size", self.needed))
        self.has_buddies = all(
            row.has("reserved_bytes")
            and bin(int(row["reserved_bytes"])).count("1") == 1
            and row["offset"] % row["reserved_bytes"] == 0
            for row in self.run
            if row.has("offset")
        )
        self.notes = [f"Only the first of {1 + len(others)} runs is drawn."] if others else []
        if not first.has("memory_size"):
            drawn = self.text(self.memory)
            self.notes.append(f"The CSV does not give the arena's size, so {drawn} is drawn.")

    def text(self, size: float) -> str:
        """A size that was rounded up from one like 3.6K is shown as that again."""
        if (self.unit and self.unit not in UNITS) or not size:
            return str(int(size))
        for letter in reversed(UNITS[: UNITS.find(self.unit) + 1] if self.unit else UNITS):
            factor = 1024 ** (UNITS.index(letter) + 1)
            tenths = round(10 * size / factor)
            if tenths >= 10 and -(-tenths * factor // 10) == size:
                return f"{tenths / 10:.10g}{letter}"
        return size_text(int(size))

    def place(self, offset: int) -> str:
        with suppress(ValueError):
            address = int(self.base, 0) + offset
            return f"0x{address:X}" if self.base.startswith("0x") else self.text(address)
        return self.text(offset)

    def step_text(self, row: Row) -> str:
        operation, name = row.texts["op"].lower(), shortened(name_of(row))
        size = "" if operation == "f" else f" {self.text(row['size'])}"
        return f"{WORDS.get(operation, operation)} {name}{size}"

    def define_heading(self, title: str) -> None:
        define_heading(self.run, self.notes)
        engine = self.run[0].engine
        define(title=title if self.unit else f"{title}, on {engine}")
        if self.unit:  # only an exercise has a unit, and it has no -b or -s to show
            word = "" if self.unit in UNITS else f" {self.unit}"
            settings = f"a memory of {self.text(self.memory)}{word}"
            if (smallest := self.run[0].numbers.get("block_size", 1)) > 1:
                settings += f", with a smallest block of {self.text(smallest)}{word}"
            define(settings=settings)

    def pieces(self, live: dict[str, Block]) -> Iterator[tuple[int, int, Block | None]]:
        """The offset and size of each block, in order, with None for a free one. A gap between live
        blocks is cut into the largest aligned powers of two, as merged buddies would be."""
        start = 0
        for block in [*sorted(live.values(), key=lambda each: each.offset), None]:
            end = block.offset if block else self.memory
            while start < end:
                size = end - start
                if self.has_buddies:
                    size = 1 << size.bit_length() - 1
                    size = min(size, start & -start or size)
                yield start, size, None
                start += size
            if block:
                yield block.offset, block.size, block
                start = max(start, block.offset + block.size)


def kind_of(block: Block | None, step: float) -> str:
    if block is None:
        return "free"
    return "new" if block.born == step else "live"


def shortened(name: str) -> str:
    return name if len(name) <= NAME_LETTERS else name[: NAME_LETTERS - 1] + "~"


# ---- The arena after each step


def tick_places(shown: int) -> list[int]:
    """Where a block can start: at the multiples of a power of two, and at the end."""
    gap = 1 << max(0, (shown - 1).bit_length() - 3)
    return [*range(0, shown - gap // 3, gap), shown]


@dataclass
class Strip:
    """The rows of the picture. A place goes from 0 to 1 across the `shown` bytes of the arena."""

    arena: Arena
    shown: int
    letters: float  # that fit across it
    boxes: list[tuple[object, ...]] = field(default_factory=list)
    narrow: list[tuple[object, ...]] = field(default_factory=list)

    def add_row(self, number: int, live: dict[str, Block], step: float) -> None:
        # Each stretch of blocks that are too narrow for their labels: its start, and the labels.
        unlabelled: list[tuple[float, list[str]]] = []
        last_was_narrow = False
        for start, size, block in self.arena.pieces(live):
            width, text = min(size, self.shown - start), self.arena.text(size)
            if width <= 0:
                break
            text += ", of which this is the start" if width < size and not block else ""
            texts = [f"{shortened(block.name)} {text}", shortened(block.name)] if block else [text]
            room = width / self.shown * self.letters
            label = next((each for each in texts if len(each) <= room), "")
            if label != texts[0] and last_was_narrow:
                unlabelled[-1][1].append(texts[0])
            elif label != texts[0]:
                unlabelled.append((start / self.shown, texts[:1]))
            last_was_narrow = label != texts[0]
            kind = kind_of(block, step)
            ends = start, start + (block.requested if block else 0), start + width
            self.boxes.append((number, *(end / self.shown for end in ends), kind, label))
        self.add_captions(number, unlabelled)

    def add_captions(self, number: int, groups: list[tuple[float, list[str]]]) -> None:
        """A caption starts under its blocks, or further left if it would run into the next."""
        letters, end = self.letters * SMALL_LETTERS, 1.0
        for start, texts in reversed(groups):
            text, room = " | ".join(texts), int(end * letters)
            if room > len("..."):
                text = text if len(text) <= room else text[: room - len("...")] + "..."
                end = min(start, end - len(text) / letters)
                self.narrow.append((number, end, text))
                end -= 3 / letters


def steps(rows: list[Row], option: str) -> None:
    if option not in ("", "worksheet"):
        raise SheetError(f"the third argument may be 'worksheet', and not '{option}'")
    arena, is_worksheet = Arena(rows), option == "worksheet"
    run = arena.run[:MAX_STEPS]
    is_whole = arena.memory <= 8 * arena.needed
    shown = max(end_of(run), arena.memory if is_whole else arena.needed)
    operations = [(0, "Start", 0)]
    for number, row in enumerate(run, 1):
        is_refused = not row.has("offset") and not is_worksheet
        text = arena.step_text(row) + (": refused" if is_refused else "")
        operations.append((number, text, int(is_refused)))
    left = (max(len(text) for _, text, _ in operations) + 3) / LETTERS_ACROSS
    strip = Strip(arena, shown, (0.96 - left) * LETTERS_ACROSS)
    live: dict[str, Block] = {}
    strip.add_row(0, live, 0)
    for number, row in enumerate(run, 1):
        if is_worksheet:
            strip.boxes.append((number, 0, 0, 1, "free", ""))
        else:
            follow(live, row)
            strip.add_row(number, live, row["step"])
    define_table("boxes", ["row", "start", "used", "end", "kind", "label"], strip.boxes)
    define_table("narrow", ["row", "start", "label"], strip.narrow)
    define_table("operations", ["row", "label", "is_refused"], operations)
    places = tick_places(shown)
    define(marks=list(map(arena.place, places)), mark_places=[each / shown for each in places])
    define(
        rows=len(run) + 1, left=left, is_worksheet=int(is_worksheet), has_narrow=len(strip.narrow)
    )
    if shown < arena.memory:
        arena.notes.append(f"Only the first {arena.text(shown)} is drawn; the rest is free.")
    if len(arena.run) > MAX_STEPS:
        arena.notes.append(f"Only the first {MAX_STEPS} of {len(arena.run)} steps are drawn.")
    if any(row.has("offset") and not row.has("reserved_bytes") for row in run):
        arena.notes.append(
            "Only the bytes that were asked for can be seen: white is headers and rounding too."
        )
    title = f"The {'memory' if arena.unit else 'arena'} after each step"
    arena.define_heading("Draw the blocks after each step" if is_worksheet else title)


# ---- The tree


class Tree:
    """Each leaf has a column, and a node stands midway between its halves."""

    def __init__(self, arena: Arena, live: dict[str, Block], step: float) -> None:
        self.arena, self.step = arena, step
        self.leaves = {start: (size, block) for start, size, block in arena.pieces(live)}
        self.nodes: list[tuple[object, ...]] = []
        self.edges: list[tuple[float, ...]] = []
        self.columns = self.levels = self.letters = 0

    def add(self, offset: int, size: int, level: int) -> float:
        """Adds this block's node and all below it, and returns the node's column."""
        own_size, block = self.leaves[offset]
        self.levels = max(self.levels, level + 1)
        label, place = self.arena.text(size), ""
        if own_size < size:
            halves = [self.add(offset + half * size // 2, size // 2, level + 1) for half in (0, 1)]
            column, kind = sum(halves) / 2, "split"
            self.edges += [(level, column, half - column) for half in halves]
        else:
            column, self.columns = self.columns, self.columns + 1
            kind = kind_of(block, self.step)
            label = f"{shortened(block.name)} {label}" if block else label
            place = self.arena.place(offset)
        self.letters = max(self.letters, len(label), len(place) + 2)
        self.nodes.append((level, column, kind, label, f"at {place}" if place else ""))
        return column


def tree(rows: list[Row], option: str) -> None:
    arena = Arena(rows)
    last = int(arena.run[-1]["step"])
    if option and not (option.isdecimal() and 1 <= int(option) <= last):
        raise SheetError(f"the third argument must be a step from 1 to {last}, and not '{option}'")
    if not arena.has_buddies:
        raise SheetError(f"the blocks of {arena.run[0].engine} are no buddies, so it has no tree")
    step = int(option) if option.isdecimal() else last
    done = [row for row in arena.run if row["step"] <= step]
    live: dict[str, Block] = {}
    for row in done:
        follow(live, row)
    drawing, offset = Tree(arena, live, step), 0
    if len(drawing.leaves) > MAX_LEAVES or end_of(done) > arena.memory:
        count = len(drawing.leaves)
        raise SheetError(f"its tree has {count} leaves, and {MAX_LEAVES} fit on a slide")
    while offset < arena.memory:  # a size that is no power of two has several roots
        size = 1 << (arena.memory - offset).bit_length() - 1
        drawing.add(offset, size, arena.memory.bit_length() - size.bit_length())
        offset += size
    define_table("nodes", ["level", "x", "kind", "label", "place"], drawing.nodes)
    define_table("edges", ["level", "x", "to_child"], drawing.edges)
    define(columns=drawing.columns, levels=drawing.levels, letters=drawing.letters)
    if arena.memory & arena.memory - 1:
        arena.notes.append("The memory size is no power of two, so there are several trees.")
    what = f": {arena.step_text(done[-1])}" if done and done[-1]["step"] == step else ""
    what += ", refused" if what and not done[-1].has("offset") else ""
    arena.define_heading(f"The tree after step {step}{what}")
