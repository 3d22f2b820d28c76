"""The arena as a row of blocks. For any design, one can be made from what alloc handed out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from grader.base.protocol import Operation, Reply
from grader.base.text import size_text
from grader.diagnose.evidence import Evidence
from grader.diagnose.scripts import block_name, power_above

SHOWN_BLOCKS = 8


@dataclass(frozen=True)
class Extent:
    offset: int
    size: int
    name: str = ""  # of a live block

    @property
    def end(self) -> int:
        return self.offset + self.size

    def overlaps(self, other: Extent) -> bool:
        return self.offset < other.end and other.offset < self.end


@dataclass(frozen=True)
class Map:
    blocks: Sequence[Extent]
    start: int
    end: int
    least: int  # a gap of fewer bytes is no block

    @property
    def in_order(self) -> list[Extent]:
        return sorted(self.blocks, key=lambda block: (block.offset, -block.size))

    @property
    def is_plain(self) -> bool:
        """Whether every block starts inside the arena, at a multiple of `least`."""
        offsets = [block.offset - self.start for block in self.blocks]
        return all(0 <= each < self.end - self.start and each % self.least == 0 for each in offsets)

    def gaps(self) -> list[Extent]:
        gaps, end = [], self.start
        for block in [*self.in_order, Extent(self.end, 0)]:
            if min(block.offset, self.end) - end >= self.least:
                gaps.append(Extent(end, min(block.offset, self.end) - end))
            end = max(end, block.end)
        return gaps

    def text(self, around: int) -> str:
        """A gap has a question mark, and a block that lies in another one has brackets."""
        cells, end = [], self.start
        for block in self.in_order:
            text = f"{block.name} {size_text(block.size)}".strip()
            cells.append((block.offset, f"({text})" if block.offset < end else text))
            end = max(end, block.end)
        cells += [(gap.offset, f"? {size_text(gap.size)}") for gap in self.gaps()]
        cells.sort(key=lambda cell: cell[0])
        first = max(0, sum(offset < around for offset, _ in cells) - SHOWN_BLOCKS // 2)
        first = min(first, max(0, len(cells) - SHOWN_BLOCKS))
        texts = [text for _, text in cells[first : first + SHOWN_BLOCKS]]
        before, after = "... " if first else "", " ..." if first + SHOWN_BLOCKS < len(cells) else ""
        return f"{before}| {' | '.join(texts)} |{after}"


def handed_out(evidence: Evidence, last_step: int, with_copy: bool = True) -> Map:
    """Maps the blocks that were live after `last_step`. Those that the copy then handed out are
    shown as free. Each gets the smallest size that holds its request."""
    script = evidence.script
    depth = next(iter(evidence.offsets.values()), 0) % script.least_block
    blocks: dict[int, Extent] = {}
    for step, call in evidence.calls.items():
        if step > last_step and not with_copy:
            continue
        if call.reply == Reply.BLOCK:
            name = block_name(call.block) if step <= last_step else ""
            size = max(script.block_size if name else script.least_block, call.size + depth)
            blocks[call.block] = Extent(call.offset - depth, power_above(size), name)
        elif call.operation == Operation.FREE:
            blocks.pop(call.block, None)
    return Map(list(blocks.values()), 0, script.memory_size, script.block_size)
