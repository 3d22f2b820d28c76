"""Runs in gdb's own Python, for types.py. Writes to the file MEMTEST_TYPES, as JSON, the types and
variables that the functions at the addresses in MEMTEST_FUNCTIONS can see."""

from __future__ import annotations

import json
import os
import re
from typing import Any

import gdb  # type: ignore

types: list[dict[str, Any]] = []
numbers: dict[str, int] = {}


def fields_of(struct: Any) -> list[list[Any]]:
    return [
        [
            "" if field.is_base_class else field.name or "",
            number_of(field.type),
            field.bitpos,
            field.bitsize,
        ]
        for field in struct.fields()
        if getattr(field, "bitpos", None) is not None  # a static member has none
    ]


def describe(found: Any) -> dict[str, Any]:
    container = re.match(r"std::(vector|map|unordered_map)<", found.tag or "")
    if container and container[1] == "vector":
        return {"kind": "vector", "target": number_of(found.template_argument(0))}
    if container:
        key, value = found.template_argument(0), found.template_argument(1)
        return {"kind": container[1], "key_bytes": key.sizeof, "target": number_of(value)}
    if found.code in (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_ARRAY):
        kind = "pointer" if found.code == gdb.TYPE_CODE_PTR else "array"
        return {"kind": kind, "target": number_of(found.target())}
    if found.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        return {"kind": "struct", "fields": fields_of(found)}
    if found.code == gdb.TYPE_CODE_BOOL:
        return {"kind": "bool"}
    is_integer = found.code in (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR, gdb.TYPE_CODE_ENUM)
    return {"kind": "integer" if is_integer else "other"}


def number_of(given: Any) -> int:
    found = given.strip_typedefs().unqualified()
    is_nameless = "{...}" in str(found)
    key = f"{given} {len(types) if is_nameless else ''}" if is_nameless else str(found)
    if key not in numbers:
        numbers[key] = len(types)
        entry = {"name": found.tag or str(given), "size": found.sizeof, "kind": "other"}
        types.append(entry)
        try:
            entry.update(describe(found))
        except RuntimeError:  # such as a template whose arguments were left out
            pass
    return numbers[key]


def main() -> None:
    variables, arguments = {}, set()
    for address in os.environ["MEMTEST_FUNCTIONS"].split():
        block = gdb.block_for_pc(int(address, 16))
        while block is not None:
            if block.function is not None:
                arguments |= {number_of(each.type) for each in block.function.type.fields()[:1]}
            for symbol in block:
                if symbol.addr_class == gdb.SYMBOL_LOC_STATIC and "std::" not in symbol.name:
                    start = int(symbol.value().address)
                    variables[start] = [symbol.name.split("::")[-1], number_of(symbol.type), start]
            block = block.superblock
    found = {"types": types, "variables": list(variables.values()), "arguments": sorted(arguments)}
    with open(os.environ["MEMTEST_TYPES"], "w") as out:
        json.dump(found, out)


main()
