"""Runs of requests for the probe, in the files that it reads, and as traces."""

from __future__ import annotations

import random
import struct
from collections.abc import Iterable, Iterator
from ctypes import sizeof
from dataclasses import dataclass, replace
from pathlib import Path
from string import ascii_uppercase
from typing import List, NamedTuple

from grader.base.protocol import MAX_HEADER, Operation, Sizes
from grader.base.text import size_text

MAX_SIZE = (1 << 32) - 1
DEFAULTS = 128, 512 << 10
ODD_SIZES = 128, (96 << 10) + 128  # whose last block has no buddy
PACKED = struct.Struct("3I")  # as protocol.h lays a Move out


class Move(NamedTuple):
    operation: int
    block: int = 0
    size: int = 0


def block_name(number: int) -> str:
    """A to Z, and then A1."""
    lap, letter = divmod(number, len(ascii_uppercase))
    return f"{ascii_uppercase[letter]}{lap or ''}"


def power_above(size: int) -> int:
    return 1 << max(0, size - 1).bit_length()


@dataclass(frozen=True)
class Script:
    """Its moves stay packed, since it may have millions. Step 0 is the creation, and step n is the
    nth move."""

    block_size: int
    memory_size: int
    packed: bytes = b""

    def __len__(self) -> int:
        return len(self.packed) // PACKED.size

    def __iter__(self) -> Iterator[Move]:
        return map(Move._make, PACKED.iter_unpack(self.packed))

    @property
    def last(self) -> Move:
        if not self.packed:
            return Move(Operation.CREATE)
        return Move._make(PACKED.unpack(self.packed[-PACKED.size :]))

    @property
    def options(self) -> str:
        return f"-b {size_text(self.block_size)} -s {size_text(self.memory_size)}"

    @property
    def largest_block(self) -> int:
        return 1 << self.memory_size.bit_length() - 1

    @property
    def is_odd(self) -> bool:
        return self.memory_size != self.largest_block

    @property
    def least_block(self) -> int:
        """The smallest block that holds one byte and the largest header allowed."""
        return max(power_above(self.block_size), 2 * MAX_HEADER)

    def with_moves(self, moves: Iterable[Move]) -> Script:
        return replace(self, packed=b"".join(PACKED.pack(*move) for move in moves))

    def then(self, move: Move) -> Script:
        return replace(self, packed=self.packed + PACKED.pack(*move))

    def first(self, count: int) -> Script:
        return replace(self, packed=self.packed[: count * PACKED.size])

    def without(self, start: int, end: int) -> Script:
        return replace(self, packed=self.first(start).packed + self.packed[end * PACKED.size :])

    def tidied(self) -> Script:
        """Renumbers the blocks, drops frees of unknown ones, and makes a realloc two moves."""
        numbers: dict[int, int] = {}
        moves, count = [], 0
        for operation, block, size in self:
            old = numbers.pop(block, None)
            if operation in (Operation.ALLOC, Operation.REALLOC):
                moves.append(Move(Operation.ALLOC, count, size))
                numbers[block], count = count, count + 1
            if operation in (Operation.FREE, Operation.REALLOC) and old is not None:
                moves.append(Move(Operation.FREE, old))
            if operation == Operation.DESTROY:
                moves.append(Move(operation))
        return self.with_moves(moves)

    def as_trace(self) -> str:
        lines = [f"# for {self.options}"]
        for operation, block, size in self:
            if operation == Operation.ALLOC:
                lines.append(f"request {block_name(block)} {size}")
            elif operation == Operation.FREE:
                lines.append(f"release {block_name(block)}")
        return "\n".join([*lines, ""])


def read_script(path: Path) -> Script:
    """Reads a script that memtest saved."""
    data = path.read_bytes()
    sizes = Sizes.from_buffer_copy(data)
    script = Script(sizes.basic, sizes.memory, data[sizeof(Sizes) :])
    script = script.first(len(script))
    return script.tidied() if Operation.REALLOC in script.packed[:: PACKED.size] else script


class Draft(List[Move]):
    def request(self, size: int) -> int:
        self.append(Move(Operation.ALLOC, len(self), size))
        return len(self) - 1

    def release(self, *blocks: int) -> None:
        self.extend(Move(Operation.FREE, block) for block in blocks)


def churn(dice: random.Random, count: int, most_live: int, largest: int, draft: Draft) -> list[int]:
    """Adds random requests and frees to `draft`, and returns the blocks that stay live. Some sizes
    are powers of two, which a header must push into the next block size."""
    live: list[int] = []
    for _ in range(count):
        if len(live) == most_live or (live and dice.random() < 0.45):
            draft.release(live.pop(dice.randrange(len(live))))
        else:
            power = max(1, largest >> 1 + dice.randrange(5))
            live.append(draft.request(power if dice.random() < 0.3 else dice.randint(1, power)))
    return live


def checkup(block_size: int, memory_size: int) -> Script:
    """Splits and merges in many orders, and fills the arena until it must refuse."""
    script, dice, draft = Script(block_size, memory_size), random.Random(1), Draft()
    whole, least = script.largest_block, script.least_block
    if whole >= 2 * least:
        draft.release(draft.request(1), draft.request(1))
        draft.release(draft.request(whole - MAX_HEADER))
        parts = min(8, whole // least)
        blocks = [draft.request(whole // parts - MAX_HEADER) for _ in range(2 * parts + 1)]
        draft.release(*dice.sample(blocks, len(blocks)))
        for largest in 8 * least, whole // 16:
            if least <= largest <= whole // 2:
                live = churn(dice, 300, min(24, whole // largest - 1), largest, draft)
                draft.release(*dice.sample(live, len(live)))
            draft.release(draft.request(whole - MAX_HEADER))
    return script.with_moves([*draft, Move(Operation.DESTROY)])
