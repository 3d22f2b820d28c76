"""Finding the wrong call of a failing run by experiment, and making that run short.

The experiment needs no knowledge of the design. It replays the run up to some call, and then asks
that copy of the allocator for every hole that the model has. A call is wrong if the copy before it
passes, and the copy after it does not.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from grader.base.protocol import MAX_HEADER, Fault, Operation, Scrutiny, Verdict
from grader.diagnose.probe import Outcome, Probe, Run
from grader.diagnose.scripts import Move, Script, power_above

LEAST_BLOCKS = 4  # in an arena
MOST_EDITED = 1 << 15  # a longer script's requests are never resized, only dropped
MOST_TIDIED = 256
FEW_MOVES = 40
HUGE = 1 << 30
LARGE_MEMORY = 512 << 10
LEAST_PATIENCE, HEADROOM = 1 << 16, 8
USUAL_BLOCK = 128


class Demand(IntEnum):
    """The kind of request: one that fits, or one of three kinds that must be refused."""

    USUAL, NO_ROOM, OVERSIZED, HUGE = range(4)


@dataclass(frozen=True)
class Failure:
    """The last call of the run is the wrong one."""

    run: Run
    outcome: Outcome
    is_harm: bool  # or else a refusal

    @property
    def verdict(self) -> int:
        return self.outcome.verdict if self.is_harm else Verdict.REFUSED

    @property
    def step(self) -> int:
        return len(self.run.script)

    @property
    def is_direct(self) -> bool:
        """The call itself fails, and not just the copy after it."""
        return self.outcome.step <= self.step

    @property
    def demand(self) -> Demand:
        script = self.run.script
        if script.last.operation != Operation.ALLOC or self.outcome.had_room:
            return Demand.USUAL
        if script.last.size + MAX_HEADER <= script.largest_block:
            return Demand.NO_ROOM
        return Demand.HUGE if script.last.size >= HUGE else Demand.OVERSIZED

    @property
    def kind(self) -> tuple[Demand, bool]:
        return self.demand, self.run.script.is_odd

    @property
    def symptom(self) -> tuple[int, ...]:
        """What a shorter run must also show. All the ways in which a copy fails count as one."""
        outcome, operation = self.outcome, self.run.script.last.operation
        if self.is_direct:
            return operation, outcome.verdict, outcome.fault, outcome.crash_place
        return (operation,)


def within(block: int) -> int:
    """A request that takes a block of this size, whatever the header."""
    return block // 2 + 1 if block > 2 * MAX_HEADER else 1


def patience_for(longest_call: int) -> int:
    """How many stretches count as a hang. It is a power of two, so that cached runs match."""
    return power_above(max(LEAST_PATIENCE, HEADROOM * longest_call))


class Search:
    def __init__(self, probe: Probe, effort: int) -> None:
        self.probe, self.most_effort = probe, probe.effort + effort
        self.seeks_harm = False  # or else a refusal
        self.best: Failure
        self.is_alone = False  # whether a copy passes just before the best run's wrong call

    @property
    def is_spent(self) -> bool:
        return self.probe.effort > self.most_effort

    def shows(self, outcome: Outcome) -> bool:
        """Whether a run shows the fault that we seek: either harm or a refusal, never both."""
        return outcome.did_harm if self.seeks_harm else outcome.was_refused

    def after(self, run: Run, step: int) -> Outcome:
        return self.probe.outcome(replace(run, script=run.script.first(step)))

    # ---- The wrong call

    def with_copies(self, run: Run) -> Run:
        """Adds the requests for holes to a run, unless they harm even a new allocator."""
        for asking in Scrutiny.HOLES | Scrutiny.MORE, Scrutiny.HOLES:
            asked = replace(run, scrutiny=run.scrutiny | asking)
            if not self.after(asked, 0).did_harm:
                return asked
        return run

    def at_wrong_call(self, run: Run, outcome: Outcome) -> tuple[Failure, Outcome | None]:
        """Finds the wrong call of a failing run, and the outcome of a copy just before it. It steps
        back from the end in doubling strides, and then does a binary search."""
        sound, wrong, stride, before = -1, min(len(run.script), outcome.step), 1, None
        while wrong - sound > 1:
            step = max(0, wrong - stride) if before is None else (sound + wrong) // 2
            tried = self.after(run, step)
            if self.shows(tried):
                wrong, outcome, stride = step, tried, 2 * stride
            else:
                sound, before = step, tried
        run = replace(run, script=run.script.first(wrong))
        return Failure(run, outcome, self.seeks_harm), before

    def blames_the_copy(self, failure: Failure) -> bool:
        """Whether the copy's own request is at fault: it fails in a new allocator too."""
        script = failure.run.script
        plain = Script(*self.probe.sizes_like(script.block_size, power_above(script.memory_size)))
        if failure.is_direct or script == plain:
            return not failure.is_direct
        alone = plain.with_moves([Move(Operation.ALLOC, 0, failure.outcome.last_size)])
        return self.shows(self.probe.outcome(replace(failure.run, script=alone, scrutiny=0)))

    def is_only_slow(self, failure: Failure) -> bool:
        if failure.outcome.fault != Fault.STOPPED:
            return False
        return self.probe.outcome(replace(failure.run, patience=0)).fault != Fault.STOPPED

    def shorten(self, run: Run, must_fail: bool) -> Failure | None:
        """None if the run passes. Without `must_fail`, a copy after it that fails will do."""
        real = self.probe.outcome(run)
        if must_fail and not real.has_failed:
            return None
        fresh = self.after(replace(run, scrutiny=Scrutiny.HOLES), 0)
        patience = patience_for(max(real.longest_call, fresh.longest_call))
        run = replace(run, script=run.script.first(real.step), patience=patience)
        if real.has_failed and run.script.memory_size > LARGE_MEMORY:
            self.seeks_harm = real.did_harm
            run = self.in_a_smaller_arena(Failure(run, real, real.did_harm))
        asked = self.with_copies(run)
        self.seeks_harm = (real if real.has_failed else self.probe.outcome(asked)).did_harm
        found = self.from_the_wrong_call(asked)
        if real.has_failed and (found is None or self.blames_the_copy(found)):
            found = self.from_the_wrong_call(run)
            # The shortened run's arena may be small enough for the requests for holes to work.
            again = self.from_the_wrong_call(self.with_copies(found.run)) if found else None
            found = again if again and not self.blames_the_copy(again) else found
        if found and self.is_only_slow(found):
            return self.from_the_wrong_call(replace(found.run, script=run.script, patience=0))
        return found

    def from_the_wrong_call(self, run: Run) -> Failure | None:
        outcome = self.probe.outcome(run)
        return self.shrink(self.at_wrong_call(run, outcome)[0]) if self.shows(outcome) else None

    # ---- Shrinking

    def adopts(self, script: Script) -> bool:
        """Makes this the best run, if its last call is wrong in the same way."""
        if self.is_spent:
            return False
        best, run = self.best, replace(self.best.run, script=script)
        outcome = self.probe.outcome(run)
        if not self.shows(outcome):
            return False
        # Refuse a smaller -s if the arena did not shrink too: the student may have hard-coded it.
        size, old_size = script.memory_size, best.run.script.memory_size
        if size < old_size and not 0 < outcome.arena_bytes < best.outcome.arena_bytes:
            return False
        found, before = self.at_wrong_call(run, outcome)
        is_alone = not (before and before.has_failed)
        if found.symptom != best.symptom or found.demand > best.demand or is_alone < self.is_alone:
            return False
        self.best, self.is_alone = found, is_alone
        return True

    def simpler_arenas(self) -> Iterator[Script]:
        """In a small arena, a few requests do what took many. They may be scaled down with it."""
        script = self.best.run.script
        basic, least = script.block_size, script.least_block
        is_free = not self.probe.fixed.memory
        if is_free and script.memory_size // 2 >= LEAST_BLOCKS * least:
            half = replace(script, memory_size=(script.memory_size // basic + 1) // 2 * basic)
            yield half
            if len(script) <= MOST_EDITED:
                yield half.with_moves(halved(move, least) for move in script)
        if is_free and script.is_odd:
            yield replace(script, memory_size=script.largest_block)
            yield replace(script, memory_size=2 * script.largest_block)
        if basic > USUAL_BLOCK and not self.probe.fixed.basic:
            yield replace(script, block_size=USUAL_BLOCK)

    def simpler_requests(self) -> Iterator[Script]:
        script = self.best.run.script
        moves, least = list(script), script.least_block
        for index, move in enumerate(moves):
            if move.operation != Operation.ALLOC:
                continue
            before, after = moves[:index], moves[index + 1 :]
            block = max(least, power_above(move.size + 1))
            for size in 1, 2 * script.memory_size if move.size >= HUGE else within(block // 2):
                if size < move.size:
                    yield script.with_moves([*before, move._replace(size=size), *after])
            # Two equal requests become one of twice the size, which leaves later blocks in place.
            if len(after) > 1 and after[0].size == move.size < script.memory_size:
                yield script.with_moves(
                    [*before, move._replace(size=within(2 * block)), *after[1:]]
                )

    def drop_moves(self) -> None:
        """Tries to drop runs of moves, the longest first. The wrong call always stays."""
        length = power_above(self.best.step) // 2
        while length > 0:
            start = 0
            while start < self.best.step - 1 and not self.is_spent:
                script = self.best.run.script
                shorter = script.without(start, min(start + length, len(script) - 1))
                shorter = shorter.tidied() if len(shorter) <= MOST_TIDIED else shorter
                start += 0 if self.adopts(shorter) else length
            length //= 2

    def go_to_first_wrong_call(self) -> None:
        """Moves to the earliest call after which a copy fails. A later call can hide damage for a
        while, and an earlier fault of another kind has probably caused this one."""
        run = self.best.run
        for step in range(self.best.step if self.best.step <= FEW_MOVES else 0):
            outcome = self.after(run, step)
            is_harm = self.seeks_harm if self.shows(outcome) else outcome.did_harm
            earlier = Failure(replace(run, script=run.script.first(step)), outcome, is_harm)
            if self.shows(outcome) or (step > 0 and outcome.has_failed and not self.is_spent):
                sought, self.seeks_harm = self.seeks_harm, is_harm
                if is_harm == sought or not self.blames_the_copy(earlier):
                    self.best, self.is_alone = earlier, False
                    return
                self.seeks_harm = sought

    def in_a_smaller_arena(self, failure: Failure) -> Run:
        """Shrinks the arena first, since asking for every hole of a large one is slow."""
        self.best, self.is_alone = failure, False
        while self.best.run.script.memory_size > LARGE_MEMORY:
            if not any(map(self.adopts, self.simpler_arenas())):
                break
        return self.best.run

    def shrink(self, failure: Failure) -> Failure:
        self.best, self.is_alone, before = failure, False, None
        while self.best != before and not self.is_spent:
            before = self.best
            while any(map(self.adopts, self.simpler_arenas())):
                pass
            self.drop_moves()
            while self.best.step <= FEW_MOVES and any(map(self.adopts, self.simpler_requests())):
                pass
            self.go_to_first_wrong_call()
        return self.best


def halved(move: Move, least: int) -> Move:
    """Halves a request. One just under a power of two stays as far under the next lower one."""
    power = power_above(move.size)
    if power <= least or move.size >= HUGE:
        return move
    is_near = move.size + MAX_HEADER >= power
    return move._replace(size=move.size - power // 2 if is_near else (move.size + 1) // 2)
