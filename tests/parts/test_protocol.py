"""What is written in C and again in Python is the same in both."""

import ctypes
import enum
import re

from grader.base import protocol
from tests.support.shell import ROOT, read, run, write

HEADERS = ["grader/native/host/protocol.h", "grader/glue/system.h"]
OWN = {
    name: thing
    for name, thing in vars(protocol).items()
    if isinstance(thing, type) and thing.__module__ == protocol.__name__
}


def test_each_value_and_each_field_is_the_same_to_the_compiler():
    facts = [f"{name} == {value}" for name, value in vars(protocol).items() if type(value) is int]
    for name, thing in OWN.items():
        if issubclass(thing, enum.Enum):
            facts += [f"{name.upper()}_{member.name} == {member.value}" for member in thing]
            continue
        facts.append(f"sizeof({name}) == {ctypes.sizeof(thing)}")
        for field, _ in thing._fields_:
            facts.append(f"offsetof({name}, {field}) == {getattr(thing, field).offset}")
            facts.append(f"sizeof(({name} *)0)->{field} == {getattr(thing, field).size}")
    lines = [f'#include "{header}"' for header in HEADERS]
    write("facts.c", "\n".join(lines + [f'_Static_assert({fact}, "{fact}");' for fact in facts]))
    run("cc", "-fsyntax-only", f"-I{ROOT}", "facts.c")


def test_python_lacks_no_type_and_no_value_of_the_header():
    header = read(ROOT / HEADERS[0])
    assert set(re.findall(r"typedef (?:enum|struct) (\w+)", header)) <= set(OWN)
    for name, body in re.findall(r"(?s)typedef enum (\w+) \{(.*?)\}", header):
        assert re.findall(rf"\b{name.upper()}_(\w+)", body) == [each.name for each in OWN[name]]
