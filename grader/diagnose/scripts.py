"""Runs of requests for the probe, as host/script.h lays them out, and as traces."""

from __future__ import annotations

import random
import struct
from dataclasses import dataclass, field
from pathlib import Path
from string import ascii_uppercase
from typing import NamedTuple

HEADER, MOVE = struct.Struct("=2I"), struct.Struct("=3I")
ALLOC, FREE = 0, 1
MAX_HEADER = 64  # as in host/room.h


class Move(NamedTuple):
    kind: int
    block: int
    size: int

    def __str__(self) -> str:
        name = block_name(self.block)
        return f"release {name}" if self.kind == FREE else f"request {name} {self.size}"


def block_name(number: int) -> str:
    """A to Z, and then A1."""
    lap, letter = divmod(number, len(ascii_uppercase))
    return f"{ascii_uppercase[letter]}{lap or ''}"


def size_text(size: int) -> str:
    for unit, shift in ("G", 30), ("M", 20), ("K", 10):
        if size and size % (1 << shift) == 0:
            return f"{size >> shift}{unit}"
    return str(size)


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

    def request(self, size: int) -> int:
        self.moves.append(Move(ALLOC, len(self.moves), size))
        return len(self.moves) - 1

    def release(self, *blocks: int) -> None:
        self.moves += [Move(FREE, block, 0) for block in blocks]

    def write(self, path: Path) -> Path:
        moves = b"".join(MOVE.pack(*move) for move in self.moves)
        path.write_bytes(HEADER.pack(self.block_size, self.memory_size) + moves)
        return path

    def as_trace(self) -> str:
        return "".join(f"{line}\n" for line in [f"# for {self.options}", *self.moves])


def read_script(path: Path, most_moves: int | None = None) -> Script:
    with path.open("rb") as stream:
        block_size, memory_size = HEADER.unpack(stream.read(HEADER.size))
        data = stream.read(-1 if most_moves is None else most_moves * MOVE.size)
    return Script(block_size, memory_size, [Move(*move) for move in MOVE.iter_unpack(data)])


def move_count(path: Path) -> int:
    return (path.stat().st_size - HEADER.size) // MOVE.size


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
    """Splits and merges in many orders. Every buddy system has room for each of its requests."""
    script, dice = Script(block_size, memory_size), random.Random(1)
    whole, least = script.largest_block, max(block_size, 2 * MAX_HEADER)
    if whole < 2 * least:
        return script
    script.release(script.request(1), script.request(1))
    script.release(script.request(whole - MAX_HEADER))
    parts = min(8, whole // least)
    blocks = [script.request(whole // parts - MAX_HEADER) for _ in range(parts)]
    script.release(*dice.sample(blocks, parts))
    for largest in 8 * least, whole // 16:
        if least <= largest <= whole // 2:
            churn(script, dice, min(24, whole // largest - 1), largest)
        script.release(script.request(whole - MAX_HEADER))
    return script
