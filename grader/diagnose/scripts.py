"""Runs of requests for the probe, in the files that it reads, and as traces."""

from __future__ import annotations

import random
from ctypes import sizeof
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_uppercase

from grader.base.protocol import MAX_HEADER, Move, Operation, Sizes
from grader.base.text import size_text

MAX_SIZE = (1 << 32) - 1
ODD_SIZES = 128, (96 << 10) + 128  # whose last block has no buddy


def block_name(number: int) -> str:
    """A to Z, and then A1."""
    lap, letter = divmod(number, len(ascii_uppercase))
    return f"{ascii_uppercase[letter]}{lap or ''}"


def move_text(move: Move) -> str:
    name = block_name(move.block)
    return f"release {name}" if move.operation == Operation.FREE else f"request {name} {move.size}"


@dataclass
class Script:
    block_size: int
    memory_size: int
    moves: list[Move] = field(default_factory=list)

    @property
    def options(self) -> str:
        return f"-b {size_text(self.block_size)} -s {size_text(self.memory_size)}"

    @property
    def largest_block(self) -> int:
        return 1 << self.memory_size.bit_length() - 1

    def add(self, operation: int, block: int, size: int = 0) -> None:
        self.moves.append(Move(operation, block, min(size, MAX_SIZE)))

    def request(self, size: int) -> int:
        self.add(Operation.ALLOC, len(self.moves), size)
        return len(self.moves) - 1

    def release(self, *blocks: int) -> None:
        for block in blocks:
            self.add(Operation.FREE, block)

    def write(self, path: Path) -> Path:
        sizes = Sizes(self.block_size, self.memory_size)
        path.write_bytes(bytes(sizes) + b"".join(map(bytes, self.moves)))
        return path

    def as_trace(self) -> str:
        return "\n".join([f"# for {self.options}", *map(move_text, self.moves), ""])


def move_count(path: Path) -> int:
    return (path.stat().st_size - sizeof(Sizes)) // sizeof(Move)


def read_script(path: Path, most_moves: int = MAX_SIZE) -> Script:
    sizes, moves = Sizes(), (Move * min(most_moves, move_count(path)))()
    with path.open("rb") as stream:
        stream.readinto(sizes)
        stream.readinto(moves)
    return Script(sizes.basic, sizes.memory, list(moves))


def churn(script: Script, dice: random.Random, most_live: int, largest: int) -> None:
    """Some sizes are powers of two, which a header must push into the next block size."""
    live: list[int] = []
    for _ in range(300):
        if len(live) == most_live or (live and dice.random() < 0.45):
            script.release(live.pop(dice.randrange(len(live))))
        else:
            power = max(1, largest >> 1 + dice.randrange(5))
            live.append(script.request(power if dice.random() < 0.3 else dice.randint(1, power)))
    script.release(*dice.sample(live, len(live)))


def checkup(block_size: int, memory_size: int) -> Script:
    """Splits and merges in many orders, and fills the arena until it must refuse."""
    script, dice = Script(block_size, memory_size), random.Random(1)
    whole, least = script.largest_block, max(block_size, 2 * MAX_HEADER)
    if whole < 2 * least:
        return script
    script.release(script.request(1), script.request(1))
    script.release(script.request(whole - MAX_HEADER))
    parts = min(8, whole // least)
    blocks = [script.request(whole // parts - MAX_HEADER) for _ in range(2 * parts + 1)]
    script.release(*dice.sample(blocks, len(blocks)))
    for largest in 8 * least, whole // 16:
        if least <= largest <= whole // 2:
            churn(script, dice, min(24, whole // largest - 1), largest)
        script.release(script.request(whole - MAX_HEADER))
    return script
