"""One snapshot as blocks and lists, in the student's own names."""

from __future__ import annotations

from dataclasses import dataclass

from grader.base.protocol import MAX_SPANS, TEXT_BYTES, Listing, Span
from grader.base.text import size_text
from grader.diagnose.inside.layout import Entry, Layout
from grader.diagnose.inside.snapshots import Live, Snapshot
from grader.diagnose.maps import Extent, Map
from grader.diagnose.scripts import block_name, power_above

SHOWN_ENTRIES = 6


@dataclass(frozen=True)
class Block(Extent):
    header: bytes = b""
    entry: Entry | None = None  # if it is listed

    @property
    def list_name(self) -> str:
        return self.entry.root.name.list_name if self.entry else ""


class Picture:
    def __init__(self, layout: Layout, snapshot: Snapshot) -> None:
        self.layout, self.snapshot = layout, snapshot
        self.step: int = snapshot.pause.step
        # A block that is on two lists counts twice, but one on a list that runs in a circle once.
        entries: dict[tuple[int, int], Entry] = {}
        for root in layout.heads(snapshot):
            for entry in layout.follow(snapshot, root):
                entries.setdefault((root.cell, entry.address), entry)
        inside = (each for each in entries.values() if each.address in snapshot.headers)
        self.listed = list(map(self.listed_block, inside))
        self.live = [
            self.live_block(each) for each in snapshot.live if snapshot.in_arena(each.pointer)
        ]

    def stated_size(self, header: bytes) -> int | None:
        number = self.layout.size.read(header) if self.layout.size else None
        return None if number is None else self.layout.scale.size_for(number, self.snapshot)

    def size_of_list(self, entry: Entry | None) -> int | None:
        scale = self.layout.list_scale
        if scale is None or entry is None:
            return None
        return scale.size_for(entry.root.name.index or 0, self.snapshot)

    def listed_block(self, entry: Entry) -> Block:
        header = self.snapshot.headers[entry.address]
        stated = self.stated_size(header)
        size = stated if stated is not None else self.size_of_list(entry) or 0
        return Block(self.snapshot.offset(entry.address), size, "", header, entry)

    def live_block(self, live: Live) -> Block:
        """If the header has no size, the block gets the smallest that holds its request."""
        header, depth = self.layout.header_of(self.snapshot, live), self.layout.depth
        stated = self.stated_size(header)
        least = power_above(max(live.requested + depth, self.snapshot.pause.sizes.basic))
        offset = self.snapshot.offset(live.pointer) - depth
        return Block(offset, least if stated is None else stated, block_name(live.number), header)

    def as_map(self, origin: int) -> Map:
        """A design may keep its live blocks listed. They are drawn once."""
        sizes, taken = self.snapshot.pause.sizes, {(each.offset, each.size) for each in self.live}
        free = {(each.offset, each.size): each for each in self.listed}
        blocks = [*self.live, *(free[place] for place in free if place not in taken)]
        end = min(origin + sizes.memory, self.snapshot.pause.arena.size)
        return Map(blocks, origin, end, sizes.basic)

    def lists(self) -> dict[str, str]:
        """The offsets on each list that is not empty, in the list's own order."""
        lists = {}
        for root in self.layout.heads(self.snapshot):
            entries = list(self.layout.follow(self.snapshot, root))
            texts = [
                size_text(self.snapshot.offset(each.address))
                if self.snapshot.in_arena(each.address)
                else "?"
                for each in entries[:SHOWN_ENTRIES]
            ]
            if entries:
                lists[root.name.list_name] = ", ".join(
                    texts + ["..."] if len(entries) > len(texts) else texts
                )
        return lists

    def as_listing(self) -> Listing:
        """For memtest's --steps."""
        lists = [f"{name}: {offsets}" for name, offsets in self.lists().items()] or ["none"]
        rows = ["   ".join(lists[start : start + 4]) for start in range(0, len(lists), 4)]
        listing = Listing(text=("free  " + "\n      ".join(rows)).encode()[: TEXT_BYTES - 1])
        for index, block in enumerate(self.listed[:MAX_SPANS]):
            listing.blocks[index] = Span(block.offset, block.size)
        return listing
