"""Reading the text files that people save, and writing text that is safe to show."""

from __future__ import annotations

import codecs
import textwrap

WIDTH = 100


def as_utf8(data: bytes) -> bytes:
    """Turns UTF-16 into UTF-8, and drops a byte order mark and Windows' line ends. Any other
    encoding stays as it is."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    elif b"\0" in data[:2] and b"\0" in data[2:4]:
        data = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace").encode()
    if data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    return data.replace(b"\r\n", b"\n")


def decode(data: bytes) -> str:
    """A file that is not valid Unicode is read as Windows-1252, the likeliest other encoding."""
    try:
        return as_utf8(data).decode()
    except UnicodeDecodeError:
        return as_utf8(data).decode("cp1252", "replace")


def printable(text: str) -> str:
    """Replaces what could control a terminal, or be invalid in a file, by question marks."""
    text = text.expandtabs()
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def one_line(text: object) -> str:
    return printable(str(text)).replace("\n", "?")


def wrapped(text: str, indent: int) -> list[str]:
    deeper = " " * (indent + 2 + len(text) - len(text.lstrip(" ")))
    wrapper = textwrap.TextWrapper(
        WIDTH, " " * indent, deeper, break_long_words=False, break_on_hyphens=False
    )
    return [part for line in printable(text).splitlines() for part in wrapper.wrap(line)]


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def size_text(size: int) -> str:
    """As memtest's options take it: 512K, or 1000."""
    for unit, shift in ("T", 40), ("G", 30), ("M", 20), ("K", 10):
        if size and size % (1 << shift) == 0:
            return f"{size >> shift}{unit}"
    return str(size)
