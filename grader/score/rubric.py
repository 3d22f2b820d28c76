"""Building the program that runs the items, and running one item on a submission."""

from __future__ import annotations

import tempfile
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from grader.base.child import run_limited
from grader.base.errors import GraderError
from grader.base.limits import TOOL_SECONDS, current_deadline, deadline, is_past_deadline
from grader.base.paths import GLUE, listed_sources
from grader.base.protocol import Allowance, Call, Operation, Verdict
from grader.base.text import as_utf8
from grader.base.watchdog import Watchdog
from grader.compile.library import Library
from grader.compile.toolchain import Toolchain, missing, require
from grader.diagnose.evidence import PRINTS, Evidence
from grader.diagnose.places import describe
from grader.score.points import Item
from grader.score.program import UNKNOWN, Finding
from grader.score.results import Result, State

CALLS_A_TEST = 20  # a whole test may take as long as this many stuck calls
SPEED, LINKS, EVERY_SIZE, MOST_SIZES = "#speed", "#links", "#every_size", "#most_sizes"
WRAPPED = "-Wl,--wrap=tcase_create,--wrap=tcase_set_timeout,--wrap=_tcase_add_test"
HEAP_LISTS = (
    "Its free lists lie in memory from malloc or new, as a std::list's or a std::vector's does. The"
    " assignment wants their links inside the free blocks."
)

# One mistake should cost little more than one item. So these run first, in this order, and the
# items after one that fails get an allowance for its mistake. No fault can hide in that, since it
# has cost points already.
WRONG_SIZES = Allowance.ANY_PLACE | Allowance.WASTE
GATES = {
    ("splitting",): WRONG_SIZES,
    ("rounding",): WRONG_SIZES,
    ("basic_block",): WRONG_SIZES,
    ("null_when_full", "recovery"): Allowance.NO_REFUSALS,  # if both fail
    ("random_stress",): Allowance.LOSS,
    ("split_buddy",): Allowance.IN_ORDER,
}

# Only these overlook lost memory, which is the very subject of most others.
OVERLOOK_LOSS = "boundary_sizes", "split_buddy", "dirty_memory"

# These ask little of the blocks, whatever the gates have shown.
ON_THE_ARENA = "one_arena", "arena_returned", "alignment", LINKS

# This item pays for all sizes and arenas that are not served at all. See native/rubric/reach.h.
PAYS_FOR_REACH = "boundary_sizes"


def allowances_for(name: str, earned: int) -> int:
    if name in ON_THE_ARENA:
        return WRONG_SIZES | earned & Allowance.REACH
    return earned if name in OVERLOOK_LOSS else earned & ~Allowance.LOSS.value


def compile_tests(toolchain: Toolchain, tests: Path, check: list[str]) -> str:
    """Its errors name the teacher's own file."""
    source = toolchain.scratch / "teachers-tests.c"
    name = tests.name.encode().replace(b'"', b"")
    source.write_bytes(b'#line 1 "%b"\n' % name + as_utf8(tests.read_bytes()))
    command = [*toolchain.compiler(False).command, *check, f"-I{GLUE}"]
    command += [f"-I{tests.resolve().parent}", "-c", source.name]
    outcome = run_limited(command, toolchain.scratch)
    if outcome.status != 0:
        raise GraderError(f"{tests} does not compile:\n{outcome.output.strip()}")
    return str(source.with_suffix(".o"))


def reason_for(evidence: Evidence) -> str:
    watch, last = evidence.watch, evidence.calls.get(evidence.step)
    lines = [f"Did: With -b {watch.sizes.basic} -s {watch.sizes.memory}. {evidence.plan}"]
    lines += [f"Expected: {evidence.expected}."] if evidence.expected else []
    other = f"the block of {watch.other.size} bytes at offset {watch.other.offset}"
    if last and evidence.verdict not in (Verdict.OTHER, Verdict.CHANGED):
        lines.append(f"Call {evidence.step}: {unnamed_call(last)}.")
    lines.append(f"Got: {evidence.failure_text(other).rstrip('.')}.")
    return "\n".join(lines + describe(evidence.places) + evidence.last_printed())


def unnamed_call(call: Call) -> str:
    others: dict[int, str] = {Operation.CREATE: "the creation", Operation.DESTROY: "the clean-up"}
    own = f"alloc({call.size})" if call.operation == Operation.ALLOC else "a free"
    return others.get(call.operation, own)


class Rubric:
    def __init__(self, toolchain: Toolchain, call_seconds: float, tests: Path | None) -> None:
        self.scratch, self.call_seconds = toolchain.scratch, call_seconds
        require("pkg-config")
        if run_limited(["pkg-config", "--exists", "check"], self.scratch).status != 0:
            raise missing("Check")
        flags = toolchain.run_ours(["pkg-config", "--cflags", "check"]).split()
        more = [compile_tests(toolchain, tests, flags)] if tests else []
        more += [*flags, *toolchain.run_ours(["pkg-config", "--libs", "check"]).split(), WRAPPED]
        self.program = str(toolchain.program("rubric", listed_sources("RUBRIC_SOURCES"), more))
        listed = run_limited([self.program], self.scratch).output.splitlines()
        words = [line.split() for line in listed if line.strip()]
        self.own = [line[1] for line in words if line[0] == "own" and line[1][0] != "#"]
        self.teachers = [(line[1], line[2]) for line in words if line[0] == "teacher"]  # case, test
        if tests and not self.teachers:
            raise GraderError(f"{tests} has no test; it must define Suite *teacher_suite(void)")

    def run(self, library: Library, name: str, allowances: int = 0) -> Evidence | None:
        """None if the submission's deadline has passed."""
        if is_past_deadline():
            return None
        seconds = self.call_seconds * CALLS_A_TEST
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            watchdog = Watchdog(library.path, Path(scratch), self.call_seconds, seconds)
            command = [self.program, name, str(int(allowances))]
            command += ["c++"] if library.uses_cpp else []
            outcome = run_limited(command, Path(scratch), max(seconds, TOOL_SECONDS), watchdog)
            return Evidence(library, watchdog, outcome.is_past_deadline)

    def run_item(self, library: Library, item: Item, allowances: int) -> Result:
        evidence = self.run(library, item.name, allowances)
        if evidence is None or evidence.is_cut_off:
            reason = "Not finished: the submission had used up its time."
            reason += f" {PRINTS}." if evidence and evidence.prints_at_every_call else ""
            return Result(item, State.OUT_OF_TIME, reason)
        if evidence.verdict is Verdict.SKIPPED:
            return Result(item, State.SKIPPED, evidence.plan)
        if evidence.verdict is Verdict.SOUND:
            return Result(item, State.PASSED)
        return Result(item, State.FAILED, reason_for(evidence), evidence)

    def run_items(self, library: Library, items: list[Item], pool: Executor) -> list[Result]:
        """A gate runs even if it is no item, so that no result depends on the points file."""
        hidden = [EVERY_SIZE, MOST_SIZES, *(name for gate in GATES for name in gate)]
        by_name = {name: Item(name, 0, name) for name in hidden}
        by_name.update((item.name, item) for item in items)
        results: dict[str, Result] = {}
        earned, end = 0, current_deadline()

        def fails(name: str) -> bool:
            with deadline(end):
                results[name] = self.run_item(library, by_name[name], allowances_for(name, earned))
            return results[name].state is State.FAILED

        # The quickest go first, so that a slow allocator has some points by its deadline.
        failed = [name for name in by_name if name in ON_THE_ARENA and fails(name)]
        if fails(EVERY_SIZE) and not fails(MOST_SIZES):
            earned |= Allowance.REACH.value
            list(pool.map(fails, failed))
        for gate, allowance in GATES.items():
            is_needed = any(item.name not in results for item in items)
            if is_needed and all(list(pool.map(fails, gate))):
                earned |= allowance.value
        list(pool.map(fails, [item.name for item in items if item.name not in results]))
        # Again, since a gate may have paid for these sizes already.
        if earned & Allowance.REACH and PAYS_FOR_REACH in by_name and fails(EVERY_SIZE):
            results[PAYS_FOR_REACH] = replace(results[EVERY_SIZE], item=by_name[PAYS_FOR_REACH])
        return [results[item.name] for item in items]

    def links_of(self, library: Library) -> Finding:
        """Whether the links of its free lists lie inside the free blocks."""
        evidence = self.run(library, LINKS, allowances_for(LINKS, Allowance.REACH))
        if evidence is not None and evidence.verdict is Verdict.OTHER and evidence.expected:
            return Finding(False, HEAP_LISTS)
        return Finding(True) if evidence and evidence.verdict is Verdict.SOUND else UNKNOWN

    def speed_of(self, library: Library) -> float | None:
        evidence = self.run(library, SPEED)
        return None if evidence is None or evidence.has_failed else evidence.watch.ns_per_pair
