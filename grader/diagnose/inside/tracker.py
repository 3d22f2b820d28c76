"""Looking up which store put a block on a list or took it off, in the pictures of one run."""

from __future__ import annotations

from dataclasses import dataclass, field

from grader.base.protocol import Act
from grader.base.text import size_text
from grader.diagnose.case import Case
from grader.diagnose.clues import Clue, Weight, with_callers
from grader.diagnose.history import Deed
from grader.diagnose.inside.picture import Block
from grader.diagnose.inside.snapshots import POINTER_BYTES
from grader.diagnose.maps import Extent


@dataclass
class Trail:
    step: int  # at which the block went astray
    offset: int
    text: str
    clues: list[Clue] = field(default_factory=list)


def at(block: Extent) -> str:
    return f"the block at {size_text(block.offset)}"


def clues_on(deed: Deed | None, weight: float, text: str) -> list[Clue]:
    return with_callers(deed.places, weight, text) if deed else []


class Tracker:
    def __init__(self, case: Case) -> None:
        self.case, self.pictures, self.history = case, case.pictures, case.history
        self.layout = case.pictures[0].layout
        self.start: int = case.pictures[0].snapshot.pause.arena.start

    def deeds(self, act: Act, step: int) -> list[Deed]:
        return self.history.of(act, range(step, step + 1))

    def listed(self, step: int, block: Block) -> Block | None:
        """The same block at another step. If it was listed, it must be on the same list."""
        blocks = self.pictures[step].listed if step in self.pictures else []
        same = (each for each in blocks if each.offset == block.offset)
        return next((each for each in same if block.list_name in ("", each.list_name)), None)

    def links_to(self, step: int, block: Block) -> dict[int, int]:
        """Each link of the block's list, by its address, with where it leads."""
        assert block.entry
        chain = self.layout.follow(self.pictures[step].snapshot, block.entry.root)
        return {entry.cell: entry.address for entry in chain}

    def touching(self, act: Act, step: int, block: Extent) -> list[Deed]:
        start, size = self.start + block.offset, self.layout.header.size
        return [deed for deed in self.deeds(act, step) if deed.touches(start, size)]

    def listing_store(self, step: int, block: Block) -> Deed | None:
        assert block.entry
        stores = [each for each in self.deeds(Act.STORE, step) if each.touches(block.entry.cell)]
        return stores[-1] if stores else None

    def cutting_store(self, step: int, block: Block) -> Deed | None:
        """The last store of this step after which the block's list no longer led to it."""
        assert block.entry
        links, cut = self.links_to(step - 1, block), None
        for store in self.deeds(Act.STORE, step):
            links.update({cell: 0 for cell in links if store.touches(cell)})
            if store.size == POINTER_BYTES:
                links[store.start] = store.value
            reached = [links[block.entry.root.cell]]
            for address in reached:
                following = links.get(address + self.layout.link.offset, 0)
                reached += [following] if following not in reached else []
            cut = None if block.entry.address in reached else cut or store
        return cut

    def has_a_circle(self, step: int, block: Block) -> bool:
        listed = self.listed(step, block)
        ends = list(self.links_to(step, listed).values()) if listed else []
        return len(set(ends)) < len(ends)

    def listed_since(self, step: int, block: Block) -> int:
        while self.listed(step - 1, block):
            step -= 1
        return step

    def unlinks(self, store: Deed | None, block: Block) -> bool:
        """Whether `store` unlinks the block properly, by copying the block's own link."""
        if store is None or block.entry is None or store.start != block.entry.cell:
            return False
        own = block.entry.address + self.layout.link.offset
        has_read = any(load.start == own for load in self.deeds(Act.LOAD, store.step))
        return has_read and store.value == self.layout.link.read(block.header)

    def sizing_clues(self, step: int, block: Block) -> list[Clue]:
        size = self.layout.size
        place = self.start + block.offset + size.offset if size else 0
        stores = [each for each in self.deeds(Act.STORE, step) if each.touches(place)]
        return clues_on(stores[-1], Weight.SEEN, f"sets the size of {at(block)}") if stores else []
