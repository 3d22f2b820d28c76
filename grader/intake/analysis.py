"""Judging whether a file is the student's written analysis, and whether it is finished."""

from __future__ import annotations

import re
import shutil
import tempfile
import zlib
from contextlib import suppress
from enum import IntEnum
from pathlib import Path, PurePosixPath

from grader.base.child import Setting, run_limited
from grader.base.text import as_utf8
from grader.intake.names import NOTES, REPORT_WORDS

MAX_STREAM_BYTES = 4 << 20
OUTLINE_TODOS = 5  # in starter/analysis.md
TODO = re.compile(r"(?m)^\f?TODO:")
HEADING = re.compile(rb"#[^\n]*")
REPORT_HEADING = re.compile(rb"(?im)^[#*\d. ]*(\w+ ){0,2}(analysis|report)[:* \r]*$")


class Analysis(IntEnum):
    """What a file holds. The later ones are likelier to be the analysis."""

    UNNAMED = 1  # a document, which may as well be a handout or a datasheet
    OUTLINE = 2  # the starter's, untouched
    BROKEN = 3
    UNFINISHED = 4  # it still has some of the outline's TODOs
    WRITTEN = 5


def is_whole_pdf(data: bytes) -> bool:
    """Whether a PDF is complete and has some text or picture, perhaps in compressed objects."""
    if b"%PDF-" not in data[:1024] or b"%%EOF" not in data[-4096:] or b"startxref" not in data:
        return False
    content = re.compile(rb"/Font|/Image|/Encrypt")
    for found in re.finditer(rb"/ObjStm.{0,400}?stream\r?\n", data, re.DOTALL):
        with suppress(zlib.error):
            packed = data[found.end() : found.end() + MAX_STREAM_BYTES]
            if content.search(zlib.decompressobj().decompress(packed, MAX_STREAM_BYTES)):
                return True
    return content.search(data) is not None


def text_of_pdf(data: bytes) -> str:
    """The text of the first 20 pages. Empty if pdftotext is not installed."""
    if shutil.which("pdftotext") is None:
        return ""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "given.pdf").write_bytes(data)
        command = ["pdftotext", "-q", "-l", "20", "given.pdf", "-"]
        return run_limited(command, Path(folder), setting=Setting(keeps_all=True)).output


def is_bare_outline(text: bytes) -> bool:
    """Whether it has a TODO, and besides those only headings and pictures."""
    paragraphs = re.split(rb"\n\s*\n", text.strip())
    is_given = [each.startswith((b"TODO", b"![")) or HEADING.fullmatch(each) for each in paragraphs]
    return b"TODO" in text and all(is_given)


def judge_notes(path: PurePosixPath, text: bytes) -> Analysis | None:
    """A README counts only if it has a heading for the analysis."""
    if not REPORT_WORDS.search(path.stem) and not REPORT_HEADING.search(text):
        return None
    if is_bare_outline(text):
        return Analysis.OUTLINE
    if TODO.search(text.decode(errors="replace")):
        return Analysis.UNFINISHED
    return Analysis.WRITTEN if text.strip() else Analysis.BROKEN


def judge_analysis(path: PurePosixPath, data: bytes | None) -> Analysis | None:
    """`data` is None for a file that is too large to read. Only its name tells an analysis from a
    handout: both speak of the same things."""
    suffix, is_named = path.suffix.lower(), REPORT_WORDS.search(path.stem)
    if suffix in NOTES:
        return judge_notes(path, as_utf8(data or b""))
    if data is not None and not (is_whole_pdf(data) if suffix == ".pdf" else data.strip()):
        return Analysis.BROKEN if is_named else None
    if not is_named:
        return Analysis.UNNAMED
    todos = len(TODO.findall(text_of_pdf(data))) if data and suffix == ".pdf" else 0
    if todos >= OUTLINE_TODOS:
        return Analysis.OUTLINE
    return Analysis.UNFINISHED if todos else Analysis.WRITTEN
