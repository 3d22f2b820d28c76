"""A submission's types and variables, as gdb reads them from its debug information."""

from __future__ import annotations

import json
import re
import shutil
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from pathlib import Path

from grader.base.child import Setting, run_limited
from grader.compile.library import Library

OWN_FUNCTION = re.compile(r"(?m)^([0-9a-f]+) [TtWw] (?!_Z\w{0,3}(?:St|9__gnu)|__)")
MAX_FUNCTIONS = 500


class Kind(Enum):
    BOOL, INTEGER, POINTER, ARRAY, STRUCT = "bool", "integer", "pointer", "array", "struct"
    VECTOR, MAP, UNORDERED_MAP, OTHER = "vector", "map", "unordered_map", "other"


@dataclass(frozen=True)
class Field:
    name: str  # empty for a base class, or a union without a name
    type: Type
    first_bit: int
    bits: int  # 0 unless it is a bit field

    @property
    def offset(self) -> int:
        return self.first_bit // 8

    def read(self, data: bytes) -> int | None:
        """None if the data ends before the field does."""
        bits = self.bits or 8 * self.type.size
        if self.first_bit + bits > 8 * len(data):
            return None
        return int.from_bytes(data, "little") >> self.first_bit & (1 << bits) - 1


@dataclass(eq=False)
class Type:
    name: str
    size: int
    kind: Kind
    key_bytes: int = 0  # of a map
    target: Type | None = None  # what it points to, or holds
    fields: list[Field] = field(default_factory=list)

    @cached_property
    def members(self) -> list[Field]:
        """Its fields, with those of each struct in it in that struct's place."""
        members = []
        for outer in self.fields:
            if outer.type.kind is not Kind.STRUCT:
                members.append(outer)
            for inner in outer.type.members:
                name = ".".join(filter(None, [outer.name, inner.name]))
                members.append(
                    Field(name, inner.type, outer.first_bit + inner.first_bit, inner.bits)
                )
        return members

    @cached_property
    def links(self) -> list[Field]:
        """A block's header is a struct that has some: fields that point to its own type."""
        return [
            each
            for each in self.members
            if each.type.kind is Kind.POINTER and each.type.target is self
        ]

    @cached_property
    def has_pointers(self) -> bool:
        if self.kind is Kind.ARRAY and self.target:
            return self.target.has_pointers
        if self.kind is Kind.STRUCT:
            return any(each.type.has_pointers for each in self.fields)
        return self.target is not None


@dataclass(frozen=True)
class Types:
    variables: list[tuple[str, Type, int]]  # with each one's offset in the library
    objects: list[Type]  # the structs that functions take first, as they take the allocator
    headers: list[Type]


def read_types(library: Library) -> Types | None:
    """None without a gdb that has Python."""
    if shutil.which("gdb") is None:
        return None
    folder, result = library.path.parent, library.path.with_name("types.json")
    symbols = run_limited(["nm", library.path.name], folder, setting=Setting(keeps_all=True))
    functions = " ".join(OWN_FUNCTION.findall(symbols.output)[:MAX_FUNCTIONS])
    setting = Setting(variables={"MEMTEST_FUNCTIONS": functions, "MEMTEST_TYPES": result.name})
    script = str(Path(__file__).with_name("in_gdb.py"))
    command = ["gdb", "-nx", "-batch", "-iex", "set auto-load off", "-x", script, library.path.name]
    run_limited(command, folder, setting=setting)
    if not result.exists():
        return None
    found = json.loads(result.read_text())
    types = [Type(each["name"], each["size"], Kind(each["kind"])) for each in found["types"]]
    for own, entry in zip(types, found["types"]):
        own.key_bytes = entry.get("key_bytes", 0)
        own.target = types[entry["target"]] if "target" in entry else None
        own.fields = [
            Field(name, types[number], *bits) for name, number, *bits in entry.get("fields", [])
        ]
    return Types(
        variables=[(name, types[number], start) for name, number, start in found["variables"]],
        objects=[target for number in found["arguments"] if (target := types[number].target)],
        headers=[each for each in types if each.links and not each.name.startswith("std::")],
    )
