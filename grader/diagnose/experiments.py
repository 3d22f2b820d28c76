"""Finding lines by changing one thing in the failing run, and seeing whether it then passes."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from grader.base.protocol import MAX_HEADER, Act, Change, Harm, Operation
from grader.base.text import counted
from grader.diagnose.case import Case
from grader.diagnose.clues import Clue, Weight, with_callers
from grader.diagnose.evidence import Access
from grader.diagnose.history import Deed
from grader.diagnose.reading import sources
from grader.diagnose.search import Demand

MOST_TRIES = 80  # of one kind of change


def branches(case: Case) -> Iterator[Clue]:
    """Flips one branch at a time, and yields the lines whose flip makes the run pass."""
    choices = list(case.history.choices(case.wrong_call))[-MOST_TRIES:]
    is_free = case.script.last.operation == Operation.FREE
    if case.is_loss and not is_free and not case.failure.is_direct:
        choices += list(case.history.choices(range(case.last_step, case.last_step + 1)))
    # If a request must be refused, any flip that leads to `return NULL` passes, and proves little.
    weight: float = Weight.TESTED if case.failure.kind == (Demand.USUAL, False) else Weight.NEAR
    found = set()
    # A flip in a helper that only computes a value proves little too, so it weighs a third.
    stores = case.history.of(Act.STORE, range(case.last_step + 1))
    acting = {place.function for deed in stores for place in deed.places}
    acting |= {deed.places[-1].function for deed, _, _ in choices}
    acting |= {deed.places[0].function for deed in loads_of_headers(case)}
    for deed, place, other in reversed(choices[: 2 * MOST_TRIES]):
        if place not in found and case.passes_with(Change.BRANCH, deed.number, other):
            found.add(place)
            text = f"decides in {case.call(deed.step)}; if it goes the other way, the run passes"
            own = weight if place.function in acting else weight / 3
            yield from with_callers([place, *deed.places[1:]], own, text)
            yield from sources(case, [place], deed.step, own / 3)
            weight *= 0.9


def loads_of_headers(case: Case) -> Iterator[Deed]:
    arena = case.evidence.watch.arena_start, case.evidence.arena_bytes
    return (deed for deed in case.history.of(Act.LOAD, case.wrong_call) if deed.touches(*arena))


def stores(case: Case) -> Iterator[Clue]:
    for store in case.history.of(Act.STORE, case.wrong_call)[-MOST_TRIES:] if case.step else []:
        if case.passes_with(Change.STORE, store.number):
            text = "makes a store; without it, the run passes"
            yield from with_callers(store.places, Weight.SEEN, text)


def unwritten_loads(case: Case) -> Iterator[tuple[Deed, bool]]:
    """Yields each load of bytes that the allocator never wrote, and whether the program did."""
    history, seen = case.history, set()
    for load in history.of(Act.LOAD, range(case.last_step + 1)):
        if load.start not in seen and load.number < history.first_gap:
            seen.add(load.start)
            write = history.last_write(load.start, load.size, load.number)
            if write is None or write.act == Act.FILL:
                yield load, write is not None


def taking_of(case: Case, load: Deed) -> Access | None:
    takings = case.evidence.seen(Harm.TAKING)
    return next((each for each in takings if load.touches(each.offset, each.subject)), None)


def unwritten(case: Case) -> Iterator[Clue]:
    """Blames a load of unwritten bytes if the run passes with 0 or 1 there. If the run fails only
    when malloc returns junk, the first load of that junk is blamed."""
    loads = list(unwritten_loads(case))
    tested = (
        (load, is_the_programs)
        for load, is_the_programs in loads
        if any(case.passes_with(Change.LOAD, load.number, value) for value in (0, 1))
    )
    of_junk = [each for each in loads if case.needs_junk and taking_of(case, each[0])]
    for load, is_the_programs in islice(chain(tested, of_junk), 1):
        weight = Weight.CAUGHT if case.needs_junk else Weight.TESTED
        what = "the program left there" if is_the_programs else "no line has written"
        yield Clue(load.places[0], weight, f"reads {counted(load.size, 'byte')} that {what}")
        beside = case.history.last_write(load.start - MAX_HEADER // 2, MAX_HEADER, load.number)
        if beside and beside.places and beside.step < load.step:
            fact = f"writes beside those bytes in {case.call(beside.step)}, but not to them"
            yield Clue(beside.places[0], Weight.TESTED, fact)
        taking = taking_of(case, load)
        if taking and taking.subject != case.evidence.arena_bytes:
            yield Clue(taking.places[0], weight, "takes the memory of those bytes")
