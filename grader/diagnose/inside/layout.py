"""Making out from snapshots which pointers are the free lists, and which fields of the header are
the links, the size and the flag. What the values do decides, and names only break ties."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

from grader.base.protocol import MAX_HEADER
from grader.diagnose.inside.snapshots import Live, Root, Snapshot
from grader.diagnose.inside.types import Field, Kind, Type, Types

BACKWARD = re.compile(r"(?i)prev|before|back|pred|tail|last|(?<![a-z])end")
SIZE = re.compile(r"(?i)size|bytes|len|order|level|rank|tier|power|exp")
VACANT = re.compile(r"(?i)free|idle|avail|vacant|empty|unused|open")
TAKEN = re.compile(r"(?i)use|alloc|taken|busy|occupied|live|reserved")
MAX_ORDER = 40


@dataclass(frozen=True)
class Scale:
    """How a number stands for a block's size."""

    is_order: bool = False
    unit: int = 1  # 0 is the basic block
    added: int = 0
    is_depth: bool = False  # 0 is the whole arena

    def size_for(self, number: int, snapshot: Snapshot) -> int:
        sizes = snapshot.pause.sizes
        unit: int = self.unit or sizes.basic
        if self.is_depth:
            return 1 << (int(sizes.memory) - 1).bit_length() >> min(number, MAX_ORDER)
        return unit << min(number, MAX_ORDER) if self.is_order else unit * number + self.added


def scales(header: Type) -> list[Scale]:
    in_bytes = [Scale(), Scale(added=header.size), Scale(unit=0)]
    orders = [Scale(is_order=True, unit=unit) for unit in (0, 1, 16, 32, 64, 128, 256)]
    return [*in_bytes, *orders, Scale(is_depth=True)]


@dataclass(frozen=True)
class Entry:
    """A block on a list."""

    root: Root
    address: int
    cell: int  # the address of the pointer that leads to it


@dataclass
class Layout:
    header: Type
    family: str  # the name of the lists' heads, without the index
    link: Field
    is_ring: bool = False  # each list is circular, with no dummy node
    depth: int = 0  # how many bytes into its block the pointer from alloc lies
    size: Field | None = None
    scale: Scale = Scale()
    list_scale: Scale | None = None  # how a list's index gives its blocks' size
    flag: Field | None = None
    listed_flag: int = 1  # its value in a listed block

    @property
    def back_link(self) -> Field | None:
        others = (each for each in self.header.links if each != self.link)
        return next((each for each in others if BACKWARD.search(each.name)), None)

    def heads(self, snapshot: Snapshot) -> list[Root]:
        heads = [root for root in snapshot.roots if root.name.family == self.family]
        return sorted(heads, key=lambda root: root.name.index or 0)

    def follow(self, snapshot: Snapshot, root: Root) -> Iterator[Entry]:
        """The last entry may lie outside the arena, or repeat an earlier one."""
        entry = Entry(root, root.target, root.cell)
        seen: set[int] = set()
        while entry.address and entry.address not in snapshot.dummies:
            if self.is_ring and seen and entry.address == root.target:
                return
            yield entry
            if entry.address in seen or entry.address not in snapshot.headers:
                return
            seen.add(entry.address)
            following = self.link.read(snapshot.headers[entry.address]) or 0
            entry = Entry(root, following, entry.address + self.link.offset)

    def entries(self, snapshot: Snapshot) -> list[Entry]:
        """The listed blocks that lie in the arena, each once."""
        found = (entry for root in self.heads(snapshot) for entry in self.follow(snapshot, root))
        return list(
            {each.address: each for each in found if each.address in snapshot.headers}.values()
        )

    def header_of(self, snapshot: Snapshot, block: Live) -> bytes:
        """The part of a live block's header that lies before the pointer from alloc."""
        before = snapshot.before_live[block.pointer]
        return before[-self.depth :] if 0 < self.depth <= len(before) else b""

    def for_engine(self) -> str:
        """For native/yours/inside.c. Empty if a live block's size cannot be read there."""
        size, scale = self.size, self.scale
        if not size or size.bits or scale.is_depth or size.offset + size.type.size > self.depth:
            return ""
        numbers = self.depth, size.offset, size.type.size, scale.is_order, scale.unit, scale.added
        return " ".join(str(int(number)) for number in numbers)


def find_lists(types: Types, snapshots: list[Snapshot]) -> Layout | None:
    """Guesses the lists' heads and link: pointers that change, and reach the most blocks."""
    families = {
        (root.name.family, header): None
        for snapshot in snapshots
        for root in snapshot.roots
        if root.name.index is not None and (root.header or snapshot.in_arena(root.target))
        for header in ([root.header] if root.header else types.headers)
    }

    def merit(layout: Layout) -> tuple[bool, bool, bool, int]:
        states = {tuple(root.target for root in layout.heads(each)) for each in snapshots}
        is_typed = any(root.header for each in snapshots for root in layout.heads(each))
        is_forward = not BACKWARD.search(f"{layout.family} {layout.link.name}")
        count = sum(len(layout.entries(snapshot)) for snapshot in snapshots)
        return len(states) > 1, is_typed, is_forward, count

    layouts = [Layout(header, family, link) for family, header in families for link in header.links]
    if any(snapshot.live for snapshot in snapshots):  # if nothing was served, lists may be empty
        layouts = [each for each in layouts if any(map(each.entries, snapshots))]
    return max(layouts, key=merit) if layouts else None


def find_depth(layout: Layout, snapshots: list[Snapshot]) -> int:
    """Finds Layout.depth from the first block served. If a split gave it the lowest part, that is
    its distance from the old block's start. If not, it is that distance modulo a small block."""
    for before, after in zip(snapshots, snapshots[1:]):
        if after.live and not before.live:
            pointer, pause = after.live[0].pointer, after.pause
            starts = [each.address for each in layout.entries(before) if each.address <= pointer]
            start = max(starts, default=pause.arena.start)
            is_taken = start not in [each.address for each in layout.entries(after)]
            is_lower_half = is_taken and pointer - start < pause.sizes.memory // 4
            least = min(pause.sizes.basic, 2 * MAX_HEADER)  # whatever its own basic block is
            return int(pointer - start if is_lower_half else (pointer - start) % least)
    return 0


def fit(
    layout: Layout, snapshots: list[Snapshot], scale: Scale, number: Callable[[Entry, bytes], int]
) -> int:
    """How many listed blocks would end where another block or the arena does, with these sizes."""
    count = 0
    for snapshot in snapshots:
        arena, entries = snapshot.pause.arena, layout.entries(snapshot)
        edges = {arena.start + arena.size, arena.start + snapshot.pause.sizes.memory}
        edges |= {block.pointer - layout.depth for block in snapshot.live}
        edges |= {entry.address for entry in entries}
        for entry in entries:
            size = scale.size_for(number(entry, snapshot.headers[entry.address]), snapshot)
            count += size > 0 and entry.address + size in edges
    return count


def find_list_scale(layout: Layout, snapshots: list[Snapshot]) -> Scale | None:
    """Finds how a list's index gives its size. If most blocks are on the wrong list, new arenas of
    two sizes still show it. The usual units go first, since an off-by-one fits another unit."""
    fresh = [each for each in snapshots if each.pause.step == 0]
    tells = len({each.pause.sizes.memory for each in fresh}) > 1
    every = scales(layout.header)
    usual = [scale for scale in every if scale.unit <= 1]
    for tried, some in product([usual, every], [snapshots, fresh] if tells else [snapshots]):
        fits = {
            scale: fit(layout, some, scale, lambda entry, _: entry.root.name.index or 0)
            for scale in tried
        }
        best = max(fits, key=lambda scale: fits[scale])
        if 2 * fits[best] > sum(len(layout.entries(each)) for each in some):
            return best
    return None


def find_size(layout: Layout, snapshots: list[Snapshot]) -> None:
    def fit_of_field(size: Field, scale: Scale) -> int:
        return fit(layout, snapshots, scale, lambda _, header: size.read(header) or 0)

    count = sum(len(layout.entries(snapshot)) for snapshot in snapshots)
    fields = [each for each in layout.header.members if each.type.kind is Kind.INTEGER]
    fits = {
        (each, scale): fit_of_field(each, scale)
        for each in fields
        for scale in scales(layout.header)
    }
    for size, scale in sorted(fits, key=lambda pair: -fits[pair]):
        is_plain_size = scale == Scale() and SIZE.search(size.name)
        if 2 * fits[size, scale] > count or (fits[size, scale] and is_plain_size):
            layout.size, layout.scale = size, scale
            return


def find_flag(layout: Layout, snapshots: list[Snapshot]) -> None:
    """Finds the free flag. Its name says whether 1 means free, since its values may be wrong."""
    for field in layout.header.members:
        if field == layout.size or field.type.kind not in (Kind.BOOL, Kind.INTEGER):
            continue
        listed = Counter(
            field.read(snapshot.headers[each.address])
            for snapshot in snapshots
            for each in layout.entries(snapshot)
        )
        live = {
            field.read(layout.header_of(each, block)) for each in snapshots for block in each.live
        }
        values = {*listed, *live} - {None}
        is_named = VACANT.search(field.name) or TAKEN.search(field.name)
        if is_named and (values <= {0, 1} or field.type.kind is Kind.BOOL):
            layout.flag, layout.listed_flag = field, 1 if VACANT.search(field.name) else 0
            return
        usual = listed.most_common(1)[0][0] if listed else None
        if (
            len(values) == 2
            and usual is not None
            and live - {usual, None}
            and not SIZE.search(field.name)
        ):
            layout.flag, layout.listed_flag = field, usual
            return


def has_one_arena(snapshots: list[Snapshot]) -> bool:
    memories = {each.pause.sizes.memory for each in snapshots}
    for snapshot in snapshots:
        strays = [each.pointer for each in snapshot.live if not snapshot.in_arena(each.pointer)]
        regions = snapshot.pause.regions if strays else []
        if any(0 <= stray - each.start < each.size for each in regions for stray in strays):
            return False
    return len({(each.pause.sizes.memory, each.pause.arena.size) for each in snapshots}) == len(
        memories
    )


def has_rings(layout: Layout, snapshots: list[Snapshot]) -> bool:
    """A lone block that leads to itself may be a mistake, so some ring must be longer."""
    chains = [list(layout.follow(each, root)) for each in snapshots for root in layout.heads(each)]
    rings = [chain for chain in chains if len(chain) > 1 and chain[0].address == chain[-1].address]
    is_usual = 2 * len(rings) > sum(map(bool, chains))
    return is_usual and (layout.back_link is not None or any(len(ring) > 2 for ring in rings))


def make_out(types: Types, snapshots: list[Snapshot]) -> Layout | None:
    layout = find_lists(types, [each for each in snapshots if each.pause.arena.size])
    if layout is None or not has_one_arena(snapshots):
        return None
    layout.is_ring = has_rings(layout, snapshots)
    layout.depth = find_depth(layout, snapshots)
    layout.list_scale = find_list_scale(layout, snapshots)
    find_size(layout, snapshots)
    find_flag(layout, snapshots)
    is_empty = not any(map(layout.entries, snapshots))
    return layout if layout.size or layout.list_scale or is_empty else None
