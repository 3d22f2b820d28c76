"""Reading a submission's memory between calls, by way of native/host/inspection.c. A snapshot keeps
all pointers that may lead into the arena, since it is not known yet which of them are its lists."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import sizeof
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable, Optional

from grader.base.protocol import MAX_HEADER, Listing, Operation, Pause, Reply, Span
from grader.diagnose.inside.types import Kind, Type, Types

POINTER_BYTES = 8
PAGE_BYTES = 4096
MAX_ELEMENTS = 256  # a longer array cannot be the free lists, one for each size
MAX_HEADERS = 2000

# Where libstdc++ keeps the root of a map and its first node, and the offsets inside a node.
TREE_ROOT, TREE_CHILDREN, TREE_VALUE = 16, (16, 24), 32
HASH_FIRST, HASH_VALUE = 16, 8


@dataclass(frozen=True)
class Name:
    """How the student's code would write a place in its memory."""

    text: str
    family: str  # the same without the indices
    index: int | None = None  # the last one
    list_name: str = ""  # the text up to and including that index

    def member(self, name: str) -> Name:
        if not name or name.startswith("_M_"):  # the standard library's own
            return self
        dot = "." if self.text else ""
        return Name(self.text + dot + name, self.family + dot + name, self.index, self.list_name)

    def element(self, index: int) -> Name:
        text = f"{self.text}[{index}]"
        return Name(text, f"{self.family}[]", index, text)


@dataclass(frozen=True)
class Root:
    """A pointer that lies in no block."""

    name: Name
    cell: int  # its own address
    target: int
    header: Type | None  # what it points to; None for a void * or a char *


@dataclass(frozen=True)
class Live:
    number: int
    requested: int
    pointer: int


@dataclass
class Snapshot:
    pause: Pause
    live: list[Live]
    roots: list[Root] = field(default_factory=list)
    headers: dict[int, bytes] = field(default_factory=dict)  # by address
    before_live: dict[int, bytes] = field(default_factory=dict)  # the bytes before each pointer
    dummies: set[int] = field(default_factory=set)  # headers that lie outside the arena

    def offset(self, address: int) -> int:
        return int(address - self.pause.arena.start)

    def in_arena(self, address: int) -> bool:
        return bool(0 <= self.offset(address) < self.pause.arena.size)


class Reader:
    """Takes one snapshot. It reads only what the submission is known to have, so nothing faults."""

    def __init__(
        self, types: Types, snapshot: Snapshot, fetch: Callable[[int, int], bytes]
    ) -> None:
        self.types, self.snapshot, self.fetch = types, snapshot, fetch
        pause = snapshot.pause
        self.spans = [(each.start, each.start + each.size) for each in pause.regions if each.size]
        for _, own, offset in types.variables:
            self.spans.append((pause.library + offset, pause.library + offset + own.size))
        self.pages: dict[int, bytes] = {}
        self.beside_the_blocks: list[tuple[Name, Type, int]] = []  # arrays in the arena's memory
        self.visited: set[tuple[int, Type]] = set()

    def bytes_from(self, address: int) -> int:
        return next((end - address for start, end in self.spans if start <= address < end), 0)

    def read(self, address: int, size: int) -> bytes:
        """Returns fewer bytes if the submission's memory ends first."""
        end = address + min(size, self.bytes_from(address))
        pages = range(address - address % PAGE_BYTES, end, PAGE_BYTES) if end > address else []
        for page in pages:
            self.pages[page] = self.pages.get(page) or self.fetch(page, PAGE_BYTES)
        return b"".join(self.pages[page] for page in pages)[address % PAGE_BYTES :][: end - address]

    def number(self, address: int, size: int = POINTER_BYTES) -> int:
        return int.from_bytes(self.read(address, size), "little")

    def walk_array(self, name: Name, element: Type, start: int, size: int) -> None:
        count = size // max(1, element.size)
        for index in range(count if count <= MAX_ELEMENTS else 0):
            self.walk(name.element(index), element, start + index * element.size)

    def walk_map(self, name: Name, own: Type, value: Type, address: int) -> None:
        is_tree = own.kind is Kind.MAP
        nodes = [self.number(address + (TREE_ROOT if is_tree else HASH_FIRST))]
        for node in nodes:
            if self.bytes_from(node) and len(nodes) < MAX_ELEMENTS:
                pair = node + (TREE_VALUE if is_tree else HASH_VALUE)
                self.walk(
                    name.element(self.number(pair, own.key_bytes)), value, pair + POINTER_BYTES
                )
                nodes += [self.number(node + link) for link in (TREE_CHILDREN if is_tree else [0])]

    def walk_pointer(self, name: Name, target: Type, cell: int) -> None:
        address = self.number(cell)
        size = 0 if self.snapshot.in_arena(address) else self.bytes_from(address)
        is_list_of_own = size and address not in self.snapshot.dummies and target.has_pointers
        if (
            is_list_of_own
            and size >= 2 * target.size
            and not (target.links and name.index is not None)
        ):
            self.walk_array(name, target, address, size)
        elif is_list_of_own:
            self.walk(name, target, address)
        elif target.links or not target.has_pointers:
            self.snapshot.roots.append(Root(name, cell, address, target if target.links else None))
        elif self.snapshot.in_arena(address):
            self.beside_the_blocks.append((name, target, address))

    def walk(self, name: Name, own: Type, address: int) -> None:
        if not own.has_pointers or (address, own) in self.visited:
            return
        self.visited.add((address, own))
        if own.links:
            self.snapshot.dummies.add(address)
        for member in own.fields:
            self.walk(name.member(member.name), member.type, address + member.offset)
        if own.target is None:
            return
        if own.kind is Kind.POINTER:
            self.walk_pointer(name, own.target, address)
        elif own.kind is Kind.ARRAY:
            self.walk_array(name, own.target, address, own.size)
        elif own.kind is Kind.VECTOR:
            start, end = self.number(address), self.number(address + POINTER_BYTES)
            self.walk_array(name, own.target, start, min(end - start, self.bytes_from(start)))
        else:
            self.walk_map(name, own, own.target, address)

    def read_headers(self, known: list[int]) -> None:
        """Reads the listed headers, and again the `known` ones, which may have left their list."""
        snapshot, links = self.snapshot, [
            link for each in self.types.headers for link in each.links
        ]
        addresses = [root.target for root in snapshot.roots]
        for address in addresses:
            if snapshot.in_arena(address) and address not in snapshot.headers:
                snapshot.headers[address] = data = self.read(address, MAX_HEADER)
                if len(snapshot.headers) < MAX_HEADERS:
                    addresses += [link.read(data) or 0 for link in links]
        snapshot.headers.update((address, self.read(address, MAX_HEADER)) for address in known)

    def take(self, known: list[int]) -> None:
        snapshot, pause = self.snapshot, self.snapshot.pause
        for name, own, offset in self.types.variables:
            self.walk(Name(name, name), own, pause.library + offset)
        size = self.bytes_from(pause.allocator)
        for own in self.types.objects:
            if own.name == "BuddyAllocator" or (own.size == size and not own.links):
                self.walk(Name("", ""), own, pause.allocator)
        for array, element, start in list(self.beside_the_blocks):
            ends = [root.target - start for root in snapshot.roots if root.target > start]
            self.walk_array(array, element, start, min([self.bytes_from(start), *ends]))
        self.read_headers(known)
        for block in snapshot.live:
            start = max(block.pointer - MAX_HEADER, pause.arena.start)
            snapshot.before_live[block.pointer] = self.read(start, block.pointer - start)


GetTypes = Callable[[int], Optional[Types]]  # for a step; None if that is not to be read
Receiver = Callable[[Snapshot], Optional[Listing]]


class Inspector(threading.Thread):
    """Answers a process's pauses, and hands each snapshot to `receiver`."""

    def __init__(self, types: GetTypes, receiver: Receiver, questions: int, answers: int) -> None:
        super().__init__(daemon=True)
        self.types, self.receiver = types, receiver
        self.questions, self.answers = questions, answers
        self.is_done = False

    def receive(self, size: int) -> bytes:
        data = b""
        while len(data) < size:
            data += os.read(self.answers, size - len(data))
            if self.is_done:
                raise EOFError
        return data

    def fetch(self, start: int, size: int) -> bytes:
        os.write(self.questions, bytes(Span(start, size)))
        return self.receive(size)

    def run(self) -> None:
        live: dict[int, Live] = {}
        known: dict[int, None] = {}
        with suppress(EOFError):
            while True:
                pause = Pause.from_buffer_copy(self.receive(sizeof(Pause)))
                call, listing = pause.call, None
                if call.operation == Operation.CREATE:
                    live, known = {}, {}
                elif call.reply == Reply.BLOCK:
                    live[call.block] = Live(call.block, call.size, pause.arena.start + call.offset)
                elif call.operation == Operation.FREE:
                    live.pop(call.block, None)
                try:
                    if types := self.types(pause.step):
                        snapshot = Snapshot(pause, list(live.values()))
                        Reader(types, snapshot, self.fetch).take(list(known) if pause.step else [])
                        known.update(dict.fromkeys(snapshot.headers))
                        listing = self.receiver(snapshot)
                finally:  # whatever happened here, the process must go on
                    os.write(self.questions, bytes(Span()) + bytes(listing or Listing()))


@contextmanager
def inspecting(types: GetTypes, folder: Path, receiver: Receiver) -> Iterator[dict[str, str]]:
    """Runs an Inspector, and yields the environment variables that connect a process to it."""
    pipes = {f"MEMTEST_{name}": str(folder / name) for name in ("QUESTIONS", "ANSWERS")}
    for path in pipes.values():
        os.mkfifo(path)
    questions, answers = (os.open(path, os.O_RDWR) for path in pipes.values())
    inspector = Inspector(types, receiver, questions, answers)
    inspector.start()
    try:
        yield pipes
    finally:
        inspector.is_done = True
        os.write(answers, b"\0")  # to wake it
        inspector.join()
        os.close(questions)
        os.close(answers)
