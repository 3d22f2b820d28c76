"""CSV as spreadsheets save it, and writing a file so that no interruption leaves half of it."""

from __future__ import annotations

import codecs
import csv
import io
import os
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Callable

from grader.base.errors import GraderError
from grader.base.text import decode, one_line

MAX_SHEET_BYTES = 64 << 20
DELIMITERS = ",;\t|"
WORKBOOK_STARTS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ENCODINGS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
TITLE_LINES = 1000  # the most that may stand above the header
END_OF_FILE = "\x1a"  # the Ctrl-Z with which some Windows tools end a file
STRAY_MARKS = re.compile("[\ufeff\x1a\0]")
FORMULA = re.compile(r"\s*[-=+@]")
NUMBER = re.compile(r"[-+]?(\d{1,6}([.,]\d+)?|[.,]\d+)")


@dataclass
class Sheet:
    header: list[str]
    rows: list[list[str]]
    lines: list[int] = field(default_factory=list)  # the line of the file on which each row ends
    delimiter: str = ","
    encoding: str = "utf-8"
    line_end: str = "\n"
    quotes_all: bool = False
    ends_its_last_line: bool = True

    def column(self, *names: str) -> int | None:
        """The index of the first column with one of these names. Give them in lower case."""
        return next((at for at, name in enumerate(self.header) if label(name) in names), None)

    def as_bytes(self) -> bytes:
        text, quoting = io.StringIO(), csv.QUOTE_ALL if self.quotes_all else csv.QUOTE_MINIMAL
        writer = csv.writer(
            text, delimiter=self.delimiter, lineterminator=self.line_end, quoting=quoting
        )
        writer.writerows([self.header, *self.rows])
        return text.getvalue().encode(self.encoding)


def label(cell: str) -> str:
    return " ".join(cell.lower().split())


def spreadsheet_text(text: str) -> str:
    """What a spreadsheet would run as a formula gets a ' in front."""
    text = one_line(text)
    return "'" + text if FORMULA.match(text) else text


def plain_text(cell: str) -> str:
    """Undoes spreadsheet_text, and the ="007" with which Excel keeps a number as text."""
    cell = re.sub(r'^="(.*)"$', r"\1", cell.strip())
    return cell[1:] if cell.startswith("'") and FORMULA.match(cell[1:]) else cell


def number_in(cell: str) -> float | None:
    text = re.sub(r"^\((.*)\)$", r"-\1", plain_text(cell))
    text = re.sub(
        r"^([-+])\s+", r"\1", text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
    )
    return float(text.replace(",", ".")) if NUMBER.fullmatch(text) else None


def split_rows(path: Path, lines: list[str], first: int, delimiter: str, is_lax: bool) -> Sheet:
    reader = csv.reader(
        lines[first:], delimiter=delimiter, strict=not is_lax, skipinitialspace=is_lax
    )
    sheet = Sheet([], [], delimiter=delimiter)
    try:
        sheet.header = next(reader)
        for row in reader:
            if any(cell.strip() for cell in row):
                sheet.rows.append(row)
                sheet.lines.append(first + reader.line_num)
    except csv.Error as error:
        line = max(sheet.lines, default=first + 1) + 1
        raise GraderError(f"{path}:{line}: a cell's quotes do not match ({error})") from None
    return sheet


def find_sheet(
    path: Path, is_header: Callable[[list[str]], bool], is_lax: bool = False
) -> Sheet | None:
    """The table under the first line whose labels `is_header` accepts, with any of the delimiters.

    `is_lax` is for a file that is never written back. It drops the spaces before a cell, and the
    stray marks of files that were joined with cat, and lets text follow a closing quote.
    """
    with path.open("rb") as stream:
        data = stream.read(MAX_SHEET_BYTES + 1)
    if len(data) > MAX_SHEET_BYTES:
        raise GraderError(f"{path} is larger than {MAX_SHEET_BYTES >> 20} MiB")
    text = decode(data).rstrip(END_OF_FILE)
    if is_lax:
        text = STRAY_MARKS.sub("", text)
    if data.startswith(WORKBOOK_STARTS) or "\0" in text:
        raise GraderError(f"{path} is a workbook, or no text; save it as CSV")
    lines = io.StringIO(text, newline=None).readlines()
    for first, line in enumerate(lines[:TITLE_LINES]):
        for delimiter in DELIMITERS:
            start = line[: csv.field_size_limit()]
            (cells,) = csv.reader([start], delimiter=delimiter, skipinitialspace=is_lax)
            if len(cells) > 1 and is_header(list(map(label, cells))):
                sheet = split_rows(path, lines, first, delimiter, is_lax)
                marked = (name for mark, name in ENCODINGS.items() if data.startswith(mark))
                sheet.encoding = next(marked, "utf-8")
                sheet.line_end = "\r\n" if b"\r" in data else "\n"
                sheet.quotes_all = line.count('"') >= 2 * len(cells)
                sheet.ends_its_last_line = lines[-1].endswith("\n")
                return sheet
    return None


def read_sheet(path: Path, is_header: Callable[[list[str]], bool], wanted: str) -> Sheet:
    """Short rows are filled up with empty cells. `wanted` says what the file should be."""
    sheet = find_sheet(path, is_header)
    if sheet is None:
        raise GraderError(f"{path} is not {wanted}")
    sheet.rows = [row + [""] * (len(sheet.header) - len(row)) for row in sheet.rows]
    return sheet


def is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, which can be neither read back nor written twice."""
    is_device = Path(os.path.abspath(path)).parts[1:3] in (
        ("dev", "stdout"),
        ("dev", "stderr"),
        ("dev", "fd"),
    )
    return is_device or (path.exists() and not path.is_file())


def has_content(path: Path) -> bool:
    return not is_stream(path) and path.exists() and path.stat().st_size > 0


def write_whole(path: Path, data: bytes) -> None:
    target = path.resolve()
    if is_stream(path) or not os.access(target.parent, os.W_OK):
        path.write_bytes(data)
        return
    draft = target.with_name(f".grade-{os.getpid()}")
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def keep_a_copy(path: Path) -> Path:
    """Copies grades.csv to grades.1.csv, or to the next such name that is free."""
    count = 1
    while os.path.lexists(copy := path.with_name(f"{path.stem}.{count}{path.suffix}")):
        count += 1
    shutil.copy2(path, copy)
    return copy
