"""All that is known of one short run that fails."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cached_property
from itertools import product

from grader.base.protocol import MAX_HEADER, Allowance, Change, Operation, Reply, Scrutiny
from grader.diagnose.contrast import Contrast
from grader.diagnose.history import History
from grader.diagnose.inside.picture import Picture
from grader.diagnose.maps import Map, handed_out
from grader.diagnose.places import Place, source_of
from grader.diagnose.probe import Probe, Run
from grader.diagnose.scripts import Move, Script, block_name
from grader.diagnose.search import Demand, Failure

LENIENT = Allowance.WASTE | Allowance.ANY_PLACE  # with these, the model misses some holes
EXPERIMENT_EFFORT = 300_000  # calls, for one case


class Case:
    def __init__(self, probe: Probe, failure: Failure, contrast: Contrast) -> None:
        self.probe, self.failure, self.contrast = probe, failure, contrast
        self.run, self.script, self.step = failure.run, failure.run.script, failure.step
        traced = replace(self.run, scrutiny=self.run.scrutiny | Scrutiny.HARMS | Scrutiny.EVENTS)
        if probe.run(traced).step != failure.outcome.step:  # tracing made it time out
            probe.run(self.run)
        self.evidence = evidence = probe.evidence()
        self.history = History(evidence, probe.flow)
        layout = probe.layout(self.script.block_size, evidence.snapshots)
        self.pictures = {
            each.pause.step: Picture(layout, each) for each in evidence.snapshots if layout
        }
        self.is_loss = not failure.is_harm
        # The step at which the failure shows. It may be a request for a hole, after the script.
        self.last_step: int = (self.is_loss and evidence.watch.first_refusal) or evidence.step
        self.most_effort = probe.effort + EXPERIMENT_EFFORT
        if not self.lists_agree_with_copies():
            self.pictures = {}

    def lists_agree_with_copies(self) -> bool:
        """Whether we read the free lists rightly. We did not if alloc returned a block that is on
        none of them, or if they lack memory that a copy can still hand out."""
        for step, offset in self.evidence.offsets.items():
            if step - 1 in self.pictures and 0 <= offset < self.script.memory_size:
                listed = self.pictures[step - 1].listed
                if not any(each.offset <= offset <= max(each.end, MAX_HEADER) for each in listed):
                    return False
        is_strict = self.run.scrutiny & Scrutiny.HOLES and not self.run.allowances & LENIENT
        return not (self.had_gaps and is_strict and self.passes(self.script.first(self.step - 1)))

    @property
    def had_gaps(self) -> bool:
        """Whether the free lists already lacked some memory before the wrong call."""
        has_pictures = 0 in self.pictures and self.step - 1 in self.pictures
        return has_pictures and bool(self.inside_map(self.step - 1).gaps())

    @cached_property
    def needs_junk(self) -> bool:
        """Whether the run passes when malloc and new return zeros."""
        zeroed = replace(self.run, allowances=self.run.allowances | Allowance.ZEROS)
        return not self.probe.outcome(zeroed).has_failed

    @cached_property
    def whole_run(self) -> Run:
        """The script, and then the requests for holes up to the one that fails. Requests that were
        rightly refused are left out, unless the failure needs them."""
        script = self.evidence.script.first(self.last_step)
        needed = {*range(self.step + 1), self.last_step, *self.evidence.offsets}
        short = script.with_moves(move for step, move in enumerate(script, 1) if step in needed)
        runs = [Run(each.tidied(), self.run.allowances) for each in (short, script)]
        return runs[0] if self.probe.outcome(runs[0]).has_failed else runs[1]

    @property
    def wrong_call(self) -> range:
        return range(self.step, self.step + 1)

    @property
    def in_doubt(self) -> range:
        """The wrong call, and the copy's requests up to the one that fails."""
        return range(self.step, self.last_step + 1)

    @cached_property
    def after(self) -> Map:
        return handed_out(self.evidence, self.step)

    @property
    def doubts_the_creation(self) -> bool:
        """Whether the creation may be at fault: one call fails, and no copy has cleared it."""
        is_shown = self.run.scrutiny & Scrutiny.HOLES and self.step > 0
        return self.step <= 1 and not is_shown and self.failure.demand == Demand.USUAL

    def inside_map(self, step: int) -> Map:
        """The map from the student's own lists. It starts at a new arena's lowest block."""
        origin = min((block.offset for block in self.pictures[0].listed), default=0)
        return self.pictures[step].as_map(origin)

    @property
    def has_whole_map(self) -> bool:
        """Whether the copy handed out all it had without harm, at offsets that make sense."""
        is_asked = bool(self.run.scrutiny & Scrutiny.MORE)
        return is_asked and self.after.is_plain and not self.failure.outcome.did_harm

    @property
    def keeps_live_blocks_listed(self) -> bool:
        """Whether live blocks stay listed by design: one is, yet three requests in a row pass."""
        size = self.script.first(1).last.size
        three = self.script.with_moves(Move(Operation.ALLOC, block, size) for block in range(3))
        before = [each for step, each in self.pictures.items() if step < self.step]
        pairs = (pair for each in before for pair in product(each.live, each.listed))
        is_listed = any(live.offset == listed.offset for live, listed in pairs)
        return is_listed and not self.probe.outcome(Run(three, self.run.allowances)).has_failed

    def is_code(self, place: Place) -> bool:
        """False for a line that is only a bracket, a function's head or a print."""
        text = self.source(place)
        head = rf"{re.escape(place.short_name)}\s*\([^;]*$"
        return not re.search(rf"^\W*(else)?\W*(//.*)?$|cout|cerr|printf|{head}", text)

    def source(self, place: Place) -> str:
        return source_of(self.probe.library, place)

    def call(self, step: int) -> str:
        call = self.evidence.calls[step]
        if call.operation == Operation.ALLOC:
            name = f"{block_name(call.block)} = " if call.reply == Reply.BLOCK else ""
            return f"{name}alloc({call.size})"
        if call.operation == Operation.FREE:
            return f"free({block_name(call.block)})"
        return "the creation" if call.operation == Operation.CREATE else "the clean-up"

    def passes(self, script: Script) -> bool:
        return not self.probe.outcome(replace(self.run, script=script)).has_failed

    def same_calls_pass(self, block_size: int, memory_size: int) -> bool:
        """Whether the script passes with these sizes, and so does `whole_run`."""
        if self.probe.sizes_like(block_size, memory_size) != (block_size, memory_size):
            return False
        own = Script(block_size, memory_size, self.script.packed)
        whole = replace(self.whole_run, script=replace(own, packed=self.whole_run.script.packed))
        return self.passes(own) and not self.probe.outcome(whole).has_failed

    def passes_with(self, change: Change, event: int, value: int = 0) -> bool:
        if self.probe.effort > self.most_effort:
            return False
        run = replace(self.run, change=change, event=event, value=value)
        return not self.probe.run(run).has_failed
