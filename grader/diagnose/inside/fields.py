"""Finds header fields that a call failed to update, and that a later load relies on. Many designs
leave harmless stale fields, so one counts only if the run passes with the right value in it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from grader.base.protocol import Act, Change
from grader.base.text import size_text
from grader.diagnose.clues import Clue, Weight
from grader.diagnose.history import Deed
from grader.diagnose.inside.layout import BACKWARD, MAX_ORDER
from grader.diagnose.inside.picture import Block
from grader.diagnose.inside.snapshots import Root
from grader.diagnose.inside.tracker import Tracker, Trail, at, clues_on
from grader.diagnose.inside.types import Field
from grader.diagnose.probe import TRACED_CALLS
from grader.diagnose.reading import last_lines
from grader.diagnose.scripts import power_above


@dataclass(frozen=True)
class Stale:
    """A field that a step should have set to `right`. It holds `value`, at address `cell`."""

    name: str
    cell: int
    value: int | None
    right: int
    is_link: bool
    offset: int  # of the block that this is about
    what: str  # what the step did to that block, such as "hands out the block at 4K"
    store: Deed | None  # the store that did it


class Fields(Tracker):
    def stale(self, block: Block, field: Field, right: int, what: str, store: Deed | None) -> Stale:
        """A bit field gets no value: its load reads its neighbours too, so it cannot be tested."""
        cell, value = self.start + block.offset + field.offset, field.read(block.header)
        name, is_link = f"its `{field.name}`", field in self.layout.header.links
        value = None if field.bits else value
        return Stale(name, cell, value, right, is_link, block.offset, what, store)

    def handed_out(self, step: int) -> list[Block]:
        earlier = {block.name for block in self.pictures[step - 1].live}
        return [block for block in self.pictures[step].live if block.name not in earlier]

    def newly_listed(self, step: int) -> list[Block]:
        return [each for each in self.pictures[step].listed if not self.listed(step - 1, each)]

    def of_live_blocks(self, step: int) -> Iterator[Stale]:
        layout, snapshot = self.layout, self.pictures[step].snapshot
        for block in self.handed_out(step):
            was = self.listed(step - 1, block)
            store, what = self.cutting_store(step, was) if was else None, f"hands out {at(block)}"
            if layout.flag and layout.listed_flag in (0, 1):
                yield self.stale(block, layout.flag, 1 - layout.listed_flag, what, store)
            asked = self.case.evidence.calls[step].size + layout.depth
            size = power_above(max(asked, self.case.script.block_size))
            numbers = size, size - layout.header.size, *range(MAX_ORDER)
            fits = [each for each in numbers if layout.scale.size_for(each, snapshot) == size]
            if layout.size and fits:
                yield self.stale(block, layout.size, fits[0], what, None)

    def of_listed_blocks(self, step: int) -> Iterator[Stale]:
        layout = self.layout
        for block in self.newly_listed(step):
            store, what = self.listing_store(step, block), f"lists {at(block)}"
            yield self.stale(block, layout.link, 0, what, store)
            if layout.flag:
                yield self.stale(block, layout.flag, layout.listed_flag, what, store)
        for block in self.pictures[step].listed if layout.back_link else []:
            assert block.entry and layout.back_link
            if store := self.listing_store(step, block):
                is_first = block.entry.cell == block.entry.root.cell
                before = 0 if is_first else block.entry.cell - layout.link.offset
                yield self.stale(block, layout.back_link, before, f"relinks {at(block)}", store)

    def of_tails(self, step: int) -> Iterator[Stale]:
        before, now = self.pictures[step - 1], self.pictures[step]
        for tail in now.snapshot.roots:
            if tail.header is not self.layout.header or not BACKWARD.search(tail.name.family):
                continue
            old, new = (
                [each for each in picture.listed if each.list_name in self.names_like(tail)]
                for picture in (before, now)
            )
            if old and not self.listed(step, old[-1]):
                right = self.start + new[-1].offset if new else 0
                what, store = f"unlists {at(old[-1])}", self.cutting_store(step, old[-1])
                name, offset = f"`{tail.name.text}`", old[-1].offset
                yield Stale(name, tail.cell, tail.target, right, True, offset, what, store)

    def names_like(self, tail: Root) -> list[str]:
        heads = self.layout.heads(self.pictures[0].snapshot)
        return [head.name.list_name for head in heads if head.name.index == tail.name.index]

    def misled_load(self, stale: Stale, step: int) -> Deed | None:
        """The next load of a stale field, if the run passes with the right value there."""
        if stale.value in (None, stale.right):
            return None
        # A block's `next` link may be followed in the very call that lists it, so look from there.
        is_next = stale.cell == self.start + stale.offset + self.layout.link.offset
        since = stale.store.number if is_next and stale.store else self.history.end_of(step)
        loads = self.history.of(Act.LOAD, range(step, self.case.last_step + 1))
        later = (each for each in loads if each.number > since and each.start == stale.cell)
        for load in islice(later, 1):
            write = self.history.last_write(stale.cell, 1, load.number)
            is_left = not write or write.step < step or (write.step == step and not is_next)
            if is_left and self.case.passes_with(Change.LOAD, load.number, stale.right):
                return load
        return None

    def value_text(self, stale: Stale, value: int) -> str:
        if not stale.is_link:
            return str(value)
        if 0 <= value - self.start < self.case.evidence.arena_bytes:
            return f"a link to {size_text(value - self.start)}"
        return "a stray link" if value else "NULL"

    def trail_of(self, stale: Stale, step: int, load: Deed) -> Trail:
        wrong, right = (self.value_text(stale, each or 0) for each in (stale.value, stale.right))
        text = f"{self.case.call(step)} {stale.what}, and leaves {wrong} in {stale.name}."
        text += f" {self.case.call(load.step)} reads that. With {right} there, the run passes."
        clues = clues_on(stale.store, Weight.CAUGHT, stale.what)
        clues += last_lines(self.case, step, Weight.TESTED if stale.store else Weight.CAUGHT)
        write = self.history.last_write(load.start, load.size, load.number)
        if write and write.places:
            weight = Weight.CAUGHT if write.step == step else Weight.TESTED
            fact = f"last wrote {stale.name}, in {self.case.call(write.step)}"
            clues.append(Clue(write.places[0], weight, fact))
        return Trail(step, stale.offset, text, clues)

    def find_stale(self) -> Trail | None:
        """Searches backwards from the failing request, which may be one for a hole."""
        steps = range(self.case.last_step, max(0, self.case.step - TRACED_CALLS), -1)
        for step in (each for each in steps if {each - 1, each} <= self.pictures.keys()):
            for kind in self.of_live_blocks, self.of_listed_blocks, self.of_tails:
                for stale in kind(step):
                    if load := self.misled_load(stale, step):
                        return self.trail_of(stale, step, load)
        return None
