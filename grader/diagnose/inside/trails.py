"""Follows a block that was lost, or handed out wrongly, through the student's lists. The lists only
explain a failure that was seen: they prove none, since each design fills them its own way."""

from __future__ import annotations

from grader.base.protocol import Act, Operation
from grader.base.text import size_text
from grader.diagnose.case import Case
from grader.diagnose.clues import Clue, Weight
from grader.diagnose.inside.fields import Fields
from grader.diagnose.inside.picture import Block, Picture
from grader.diagnose.inside.tracker import Tracker, Trail, at, clues_on
from grader.diagnose.maps import Extent
from grader.diagnose.reading import argument_lines, last_lines, sources


class Trails(Tracker):
    # ---- Memory that no request gets

    def of_lost(self, gap: Extent, last: int) -> Trail | None:
        for live in self.pictures[self.case.step].live:
            if live.overlaps(gap) and live.size <= self.case.script.largest_block:
                text = (
                    f"They lie in the block of {live.name}, whose size is {size_text(live.size)}."
                )
                users = argument_lines(self.case, self.case.step, 0)
                clues = [Clue(each, Weight.SEEN, "uses the size of the request") for each in users]
                is_alloc = self.case.script.last.operation == Operation.ALLOC
                return Trail(self.case.step, live.offset, text, clues) if is_alloc else None
        for step in range(last, max(-1, self.case.step - 2), -1):
            block = next((each for each in self.pictures[step].listed if each.overlaps(gap)), None)
            if block and step == last:
                return self.of_unused(last, block)
            if block:
                return self.of_dropped(step + 1, block, gap)
        text = f"After {self.case.call(self.case.step)}, no list has {at(gap)}."
        return Trail(self.case.step, gap.offset, text)

    def of_missed(self) -> Trail | None:
        """Explains a failed request for a hole. The lists may have lost that hole, or it may be on
        the list of another size."""
        step, last = self.case.step, self.case.last_step - 1
        if last not in self.pictures or step == 0 or self.case.had_gaps:
            return None
        for gap in self.case.inside_map(last).gaps():
            return self.of_lost(gap, last)
        for block in self.pictures[last].listed:
            size = self.pictures[last].size_of_list(block.entry)
            if size and size != block.size and self.listed_since(last, block) == step:
                return self.of_unused(last, block)
        return None

    def of_new_arena(self) -> Trail | None:
        """Explains a failed first request by what the creation put on the lists."""
        listed = self.pictures[0].listed
        for block in listed:
            size = self.pictures[0].size_of_list(block.entry)
            if block.size == 0 or size not in (None, block.size):
                trail = self.of_unused(0, block)
                return Trail(0, block.offset, trail.text, trail.clues + self.sizing_clues(0, block))
        clues = [*last_lines(self.case, 0, Weight.TESTED)]
        return None if listed else Trail(0, 0, "After the creation, no list has a block.", clues)

    def of_unused(self, last: int, block: Block) -> Trail:
        step = self.listed_since(last, block)
        store = self.listing_store(step, self.listed(step, block) or block)
        text = f"{at(block)} is on {block.list_name}, with a size of {size_text(block.size)}."
        # The line that stores may be in a helper, whose caller chose the list.
        fact = f"puts {at(block)} on {block.list_name}"
        clues = [Clue(place, Weight.TESTED, fact) for place in (store.places[:2] if store else [])]
        is_right = self.pictures[last].size_of_list(block.entry) == block.size
        if is_right:
            return Trail(self.case.step, block.offset, "")
        return Trail(self.case.step, block.offset, text, clues[-1:])

    def of_dropped(self, step: int, block: Block, gap: Extent) -> Trail:
        """Explains how a block left its list: on purpose if the call wrote or unlinked it."""
        call, cut = self.case.call(step), self.cutting_store(step, block)
        stores = self.touching(Act.STORE, step, block) + self.touching(Act.STORE, step, gap)
        if back := self.layout.back_link:  # which a neighbour's removal writes too
            cell = self.start + block.offset + back.offset
            stores = [each for each in stores if (each.start, each.size) != (cell, back.type.size)]
        if stores or self.listed(step, block) or self.unlinks(cut, block):
            text = f"{call} takes {at(block)} off {block.list_name}, and no list gets those bytes."
            last = max(stores, key=lambda deed: deed.number, default=None)
            clues = clues_on(last, Weight.NEAR, f"last writes to {at(block)}")
            return Trail(step, block.offset, text, clues)
        text = f"In {call}, {at(block)} drops off {block.list_name}."
        clues = clues_on(cut, Weight.CAUGHT, f"cuts {at(block)} off {block.list_name}")
        clues += sources(self.case, cut.places[:1], step, Weight.TESTED) if cut else []
        return Trail(step, block.offset, text, clues)

    def of_unmerged(self) -> Trail | None:
        """Looks for two free buddies that the copy handed out separately, so were not merged."""
        free = [each for each in self.case.after.in_order if not each.name]
        step, freed = self.case.step, self.case.evidence.calls[self.case.step]
        for lower, upper in zip(free, free[1:]):
            if lower.size == upper.size and lower.offset ^ lower.size == upper.offset:
                buddy = lower if upper.overlaps(Extent(freed.offset, 1)) else upper
                loads = self.touching(Act.LOAD, step, buddy)
                if (
                    freed.operation != Operation.FREE
                    or not self.layout.size
                    or not self.history.is_whole(step)
                ):
                    return None
                if loads:
                    text = f"first reads the header of the buddy at {size_text(buddy.offset)}"
                    return Trail(step, buddy.offset, "", clues_on(loads[0], Weight.SEEN, text))
                text = f"{self.case.call(step)} makes no use of the header of {at(buddy)}."
                return Trail(step, buddy.offset, text)
        return None

    # ---- A block that is handed out wrongly

    def wrongly_listed(self) -> Block | None:
        """The listed block that the failing request got, or else one that overlaps a live block."""
        case, picture = self.case, self.pictures.get(self.case.last_step - 1)
        if picture and case.last_step in case.evidence.offsets:
            given = Extent(case.evidence.offsets[case.last_step], 1)
            size_of_list = picture.size_of_list
            by_size = sorted(picture.listed, key=lambda each: size_of_list(each.entry) or each.size)
            return next((each for each in by_size if each.overlaps(given)), None)
        if picture is None or case.keeps_live_blocks_listed:
            return None
        pairs = ((each, live) for each in picture.listed for live in picture.live)
        return next((each for each, live in pairs if each.overlaps(live)), None)

    def of_extra(self, block: Block) -> Trail | None:
        since = self.listed_since(self.case.last_step - 1, block)
        block = self.listed(since, block) or block
        for step in range(since, self.case.last_step):
            covering = covered_by(self.pictures[step], block)
            if covering is None:
                continue
            is_given = self.case.evidence.offsets.get(step) == block.offset + self.layout.depth
            if is_given and step > since:
                is_design = self.case.keeps_live_blocks_listed or step < self.case.step - 1
                is_older = self.has_a_circle(step - 1, block)
                return (
                    None if is_design or is_older else self.of_still_listed(step, block, covering)
                )
            if step == self.case.step and not (covering.name and step == since):
                return self.of_still_listed(step, block, covering)
            break
        if since != self.case.step:
            return None
        text = f"{self.case.call(since)} puts {at(block)} on {block.list_name},"
        text += f" with a size of {size_text(block.size)}."
        clues = clues_on(self.listing_store(since, block), Weight.NEAR, f"lists {at(block)}")
        return Trail(since, block.offset, text, clues + self.sizing_clues(since, block))

    def of_still_listed(self, step: int, block: Block, covering: Block) -> Trail:
        text = f"After {self.case.call(step)}, {at(block)} is still on {block.list_name},"
        if covering.offset == block.offset and covering.name:
            text += f" though it is {covering.name} now."
        else:
            text += f" though it overlaps {at(covering)}, whose size is"
            text += f" {size_text(covering.size)}."
        links = self.links_to(step - 1, self.listed(step - 1, block) or block)
        clues = self.sizing_clues(step, covering)
        for act, verb in (Act.LOAD, "reads"), (Act.STORE, "writes"):
            deeds = [each for each in self.deeds(act, step) if any(map(each.touches, links))]
            fact = f"last {verb} a link of {block.list_name} in that call"
            clues += clues_on(deeds[-1] if deeds else None, Weight.TESTED, fact)
        return Trail(step, block.offset, text, clues)


def covered_by(picture: Picture, block: Block) -> Block | None:
    others = (each for each in picture.listed + picture.live if each.list_name != block.list_name)
    return next((each for each in others if each.overlaps(block)), None)


def find_trail(case: Case) -> Trail | None:
    if 0 not in case.pictures:
        return None
    tracker, last = Trails(case), max(case.pictures)
    if trail := Fields(case).find_stale():
        return trail
    if not case.is_loss and (block := tracker.wrongly_listed()):
        return tracker.of_extra(block)
    if case.doubts_the_creation and (trail := tracker.of_new_arena()):
        return trail
    if case.failure.is_direct:
        return None
    if case.is_loss and case.has_whole_map and last == case.evidence.step:
        gaps = case.after.gaps()
        trail = tracker.of_lost(gaps[0], last) if gaps else tracker.of_unmerged()
        # What goes astray after the refusal is a second fault.
        return trail if not trail or trail.step <= case.last_step else tracker.of_missed()
    return tracker.of_missed()
