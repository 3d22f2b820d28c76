"""The reports as a zip for Moodle's or Canvas's bulk upload. Both go by the names of the files."""

from __future__ import annotations

import io
import re
import tarfile
import zipfile

from grader.intake.downloads import System, Upload
from grader.intake.names import ARCHIVE

REPORT = "feedback.txt"


def zipped(files: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def packed_like(file: str, report: bytes) -> bytes:
    """Canvas gives our report the name of the student's own file. If that is an archive's name, the
    report is packed into such an archive, or it would not open."""
    found = ARCHIVE.search(file)
    if not found:
        return report
    if not found[1].lower().startswith("t"):
        return zipped({REPORT: report})
    stream, member = io.BytesIO(), tarfile.TarInfo(REPORT)
    member.size = len(report)
    compression = "gz" if found[1].lower() == "tgz" else (found[2] or "").lower()
    with tarfile.open(fileobj=stream, mode=f"w:{compression}") as archive:
        archive.addfile(member, io.BytesIO(report))
    return stream.getvalue()


def upload_file(upload: Upload, report: bytes) -> tuple[str, bytes] | None:
    """None if the system has no bulk upload for this student."""
    if upload.system is System.MOODLE and upload.id:
        name = upload.name.replace("_", " ")
        return f"{name}_{upload.id}_assignsubmission_file_{REPORT}", report
    if upload.system is not System.CANVAS or not upload.is_work or upload.is_quiz:
        return None
    # Canvas takes the first two numbers between underscores for the student and the upload.
    owner = upload.name if upload.is_anonymous else re.sub(r"(^|_)(?=\d+(_|$))", "-", upload.name)
    owner += "" if upload.is_anonymous else f"_{upload.id}"
    # It ignores a file whose last part begins with "link". The rest of the name means nothing.
    file = re.sub(r"(^|_)(?=link[^_]*$)", r"\1report-", upload.file)
    return f"{owner}_{upload.number}_{file}", packed_like(upload.file, report)
