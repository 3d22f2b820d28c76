"""One snapshot as blocks and lists, in the student's own names."""

from __future__ import annotations

from dataclasses import dataclass

from grader.base.protocol import MAX_HEADER, MAX_SPANS, TEXT_BYTES, Listing, Span
from grader.base.text import size_text
from grader.diagnose.inside.layout import Entry, Layout
from grader.diagnose.inside.snapshots import Live, Snapshot
from grader.diagnose.scripts import block_name

SHOWN_BLOCKS = 14
SHOWN_ENTRIES = 6


@dataclass(frozen=True)
class Block:
    offset: int
    size: int
    header: bytes
    is_stated: bool  # its size, by its own header
    entry: Entry | None = None  # if it is listed
    live: Live | None = None

    @property
    def end(self) -> int:
        return self.offset + self.size

    @property
    def name(self) -> str:
        return block_name(self.live.number) if self.live else ""

    @property
    def list_name(self) -> str:
        return self.entry.root.name.list_name if self.entry else ""


class Picture:
    def __init__(self, layout: Layout, snapshot: Snapshot, first: Picture | None = None) -> None:
        """`first` is the picture of the same arena just after its creation."""
        self.layout, self.snapshot = layout, snapshot
        self.step: int = snapshot.pause.step
        self.basic: int = snapshot.pause.sizes.basic
        self.least = min(self.basic, 2 * MAX_HEADER)  # whatever its own basic block is
        self.listed = [self.listed_block(entry) for entry in layout.entries(snapshot)]
        self.live = [
            self.live_block(each) for each in snapshot.live if snapshot.in_arena(each.pointer)
        ]
        self.blocks = sorted(self.listed + self.live, key=lambda block: (block.offset, -block.size))

        # The blocks need not start at offset 0, and the largest need not come first.
        fresh = (first or self).listed
        self.origin = min((block.offset for block in fresh), default=0)
        self.anchor = max(fresh, key=lambda block: block.size).offset if fresh else 0

    def stated_size(self, header: bytes) -> int | None:
        number = self.layout.size.read(header) if self.layout.size else None
        return None if number is None else self.layout.scale.size_for(number, self.snapshot)

    def size_of_list(self, entry: Entry) -> int | None:
        scale = self.layout.list_scale
        return scale.size_for(entry.root.name.index or 0, self.snapshot) if scale else None

    def listed_block(self, entry: Entry) -> Block:
        header = self.snapshot.headers[entry.address]
        stated = self.stated_size(header)
        size = stated if stated is not None else self.size_of_list(entry) or 0
        return Block(self.snapshot.offset(entry.address), size, header, stated is not None, entry)

    def live_block(self, live: Live) -> Block:
        """Without a size in its header, it has the least that it can have."""
        header, depth = self.layout.header_of(self.snapshot, live), self.layout.depth
        stated = self.stated_size(header)
        least = 1 << (max(live.requested + depth, self.basic) - 1).bit_length()
        offset = self.snapshot.offset(live.pointer) - depth
        return Block(
            offset, least if stated is None else stated, header, stated is not None, live=live
        )

    def gaps(self) -> list[tuple[int, int]]:
        """The stretches of its memory size that no block covers."""
        pause = self.snapshot.pause
        memory = min(pause.sizes.memory, pause.arena.size - self.origin)
        last = self.origin + memory - memory % self.basic
        gaps, end = [], self.origin
        for block in self.blocks:
            if block.offset - end >= self.basic:
                gaps.append((end, block.offset))
            end = max(end, block.end)
        return gaps + [(end, last)] if last - end >= self.basic else gaps

    def map_text(self, around: int) -> str:
        """A stretch that is neither listed nor live has a question mark, and a block that lies in
        another one has brackets."""
        cells, end = [], 0
        for block in self.blocks:
            text = f"{block.name} {size_text(block.size)}".strip()
            cells.append((block.offset, f"({text})" if block.offset < end else text))
            end = max(end, block.end)
        cells += [(start, f"? {size_text(end - start)}") for start, end in self.gaps()]
        cells.sort(key=lambda cell: cell[0])
        first = max(0, sum(offset < around for offset, _ in cells) - SHOWN_BLOCKS // 2)
        first = min(first, max(0, len(cells) - SHOWN_BLOCKS))
        texts = [text for _, text in cells[first : first + SHOWN_BLOCKS]]
        before, after = "... " if first else "", " ..." if first + SHOWN_BLOCKS < len(cells) else ""
        return f"{before}| {' | '.join(texts)} |{after}"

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
