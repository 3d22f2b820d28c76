"""make handin: packs a student's folder, and tries the zip as the grader will."""

from __future__ import annotations

import argparse
import re
import shutil
import zipfile
from pathlib import Path

from grader.base.errors import SubmissionError
from grader.base.text import counted, decode, one_line
from grader.cli.verdict import FAILED, PASSED, say, show
from grader.compile.toolchain import Toolchain
from grader.intake.analysis import TODO, is_whole_pdf, text_of_pdf
from grader.intake.archives import entries_at
from grader.intake.copies import anchors_for, find_copies, no_allocator
from grader.intake.files import read_files
from grader.intake.names import HANDIN_ZIP
from grader.intake.submission import lay_out
from grader.score.program import check_program

PRODUCT = re.compile(r"\.(o|a|so|d|gch|out|exe|swp)$|~$|^graphs/|\.dSYM/")
COURSE_MAKEFILE = b"# Where memtest is."  # how the GNUmakefile that we add to a handout begins
REQUIRED = "program_builds", "reads_options", "right_defaults"  # the others need a sound allocator


def is_product(folder: Path, name: str) -> bool:
    with (folder / name).open("rb") as stream:
        start = stream.read(len(COURSE_MAKEFILE))
    is_ours = name == HANDIN_ZIP or (name == "GNUmakefile" and start == COURSE_MAKEFILE)
    return is_ours or bool(PRODUCT.search(name)) or start.startswith(b"\x7fELF")


def pack(folder: Path, archive: Path) -> list[str]:
    names = [str(entry.path) for entry in entries_at(folder) if entry.read]
    names = [name for name in names if not is_product(folder, name)]
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
        for name in names:
            packed.write(folder / name, name)
    return names


def faults_of_report(folder: Path) -> list[str]:
    pdf, source = folder / "analysis.pdf", folder / "analysis.md"
    if not pdf.is_file():
        return ["There is no analysis.pdf. Write analysis.md, and run 'make report'."]
    data = pdf.read_bytes()
    if not is_whole_pdf(data):
        return ["analysis.pdf is empty or cut short."]
    # A report that was written with another program has nothing to do with the outline.
    is_ours = data.endswith(b"% made by memtest\n") and source.is_file()
    faults = []
    if is_ours and source.stat().st_mtime_ns > pdf.stat().st_mtime_ns:
        faults.append("analysis.md is newer than analysis.pdf. Run 'make report'.")
    text = text_of_pdf(data) or (decode(source.read_bytes()) if is_ours else "")
    if count := len(TODO.findall(text)):
        faults.append(f"analysis.pdf still has {counted(count, 'TODO')} of the outline.")
    return faults


def try_program(arguments: argparse.Namespace, archive: Path) -> tuple[list[str], list[str]]:
    """Builds and runs the zip's program. Returns what must be mended, and lesser remarks."""
    files, anchors = read_files(entries_at(archive)), anchors_for(arguments.adapter)
    copies = find_copies(files, anchors)
    if not copies:
        return [str(no_allocator(files))], []
    submission = lay_out(files, copies[0], anchors, archive.parent / "copy")
    findings = check_program(Toolchain(archive.parent), files, submission)
    missing = [name for name in REQUIRED if name in findings and findings[name].holds is False]
    others = [each.reason for name, each in findings.items() if name not in missing]
    return [findings[name].reason for name in missing], list(filter(None, others))


def hand_in(arguments: argparse.Namespace, scratch: Path) -> int:
    """The zip is written even if something is missing, since the deadline may be near."""
    folder, archive = arguments.folder, scratch / HANDIN_ZIP
    if not folder.is_dir():
        raise SubmissionError("this is no folder")
    names = pack(folder, archive)
    missing, remarks = try_program(arguments, archive)
    if not arguments.adapter or (folder / "analysis.md").exists():
        missing += faults_of_report(folder)
    shutil.copy(archive, folder)
    say(f"{HANDIN_ZIP} has {counted(len(names), 'file')}:")
    show(list(map(one_line, names)))
    if remarks:
        say("you can hand it in with these:")
        show(remarks)
    if missing:
        say("NOT COMPLETE. Mend these, and run 'make handin' again:")
        show(missing)
    else:
        say(f"READY. Hand in {one_line(folder / HANDIN_ZIP)}")
    return FAILED if missing else PASSED
