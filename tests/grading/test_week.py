"""What follows the first pass over a class: late work, regrades, adjustments and uploads."""

import io
import signal
import subprocess
import time
import zipfile
from functools import partial
from pathlib import Path

import pytest

from grader.base.limits import CORES
from tests.grading.planting import LEAK, in_alloc, plant, score
from tests.support.shell import ROOT, read, rows, run, unwrapped, write

QUICK = "6 splitting\n4 arena_returned"
ROSTER = "Student,ID,Section,PA 1 (7)\n" + "".join(
    f'"{name}",{101 + number},A,\n'
    for number, name in enumerate(["Lee, Ann", "Li, Bo", "Wu, Cy", "Ng, Dee", "Oh, Eve"])
)
FILES = "--feedback out --roster roster.csv --gradebook marks.csv --upload up.zip".split()


def hand_in(path, *edits):
    plant("work", "c", ("#include", "int own;\n#include"), *edits)
    Path(path).parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w") as archive:
        archive.write("work/BuddyAllocator.c")


def marks():
    own = {row["ID"]: row["PA 1 (7)"] for row in rows(read("marks.csv"))}
    return [own.get(str(number), "") for number in range(101, 106)]


def test_a_class_goes_from_the_download_to_the_upload():
    write("roster.csv", ROSTER)
    hand_in("class/leeann_101_9000_PA1.zip")
    hand_in("class/libo_102_9001_PA1.zip", LEAK)
    write("class/wucy_103_9002_PA1.rar", "Rar!")
    said = unwrapped(score("--class", "class", *FILES, "--sources", "src", points=QUICK).stdout)
    assert marks() == ["10", "6", "", "", ""]
    assert (
        "lowest 6, median 8, mean 8, highest 10" in said and "1 arena_returned 0 splitting" in said
    )
    assert "Handed in nothing (2): Ng, Dee; Oh, Eve" in said and "wucy: Never tested: " in said
    assert "No makefile (2): leeann; libo " in said
    assert "free(allocator->arena)" not in read("src/libo/BuddyAllocator.c")

    write("typo.csv", "student,points\n103,7\n104,7\n")
    score("--adjust", "typo.csv", *FILES, points=QUICK)
    write("adjust.csv", "student,points,comment\nBo Li,5,Analysis\n102,-1,Late\nEve Oh,0,Absent\n")
    for _ in range(2):
        score("--adjust", "adjust.csv", *FILES, points=QUICK)
        assert marks() == ["10", "10", "", "", "0"]
        assert read("out/libo.txt").endswith(
            "\nFrom the tests: 6/10\nAdjustment: +5 Analysis\nAdjustment: -1 Late\nScore: 10/10\n"
        )

    hand_in("libo_102_9100_PA1-1.zip")
    hand_in("ngdee_LATE_104_9101_PA1.zip")
    assert "same --points" in score("--update", "libo_102_9100_PA1-1.zip", status=1).stderr
    done = score("--update", *Path().glob("*_PA1*.zip"), *FILES, points=QUICK)
    assert marks() == ["10", "14", "", "10", "0"] and done.rows["Ng, Dee"]["late"] == "yes"
    with zipfile.ZipFile("up.zip") as upload:
        inner = zipfile.ZipFile(io.BytesIO(upload.read("libo_102_9100_PA1-1.zip")))
        assert inner.read("feedback.txt").endswith(b"Score: 14/10\n")

    done = score("class/libo_102_9001_PA1.zip", *FILES, points=QUICK)
    assert done.scores == {"libo": 10} and "saved as grades.1.csv" in done.stderr
    assert len(rows(read("grades.1.csv"))) == 5 and ",104,A,10" in read("marks.2.csv")
    assert ",103,A,7" in read("marks.1.csv")  # which the second --adjust took back


def test_an_earlier_releases_files_can_be_updated():
    header = "student,score,splitting,arena_returned,ns_per_pair,problem,late,id,mine\n"
    write("grades.csv", f"{header}ann,6,6,0,9.0,,yes,101,seen\n'=bo,10,6,4,9.0,,no,102,\n")
    write("canvas.csv", "Student,ID,Section,PA\nann,101,,6\n'=bo,102,,10\n")
    plant("ann")
    done = score("--update", "ann", "--gradebook", "canvas.csv", points=QUICK)
    assert read("grades.csv").startswith(header.strip()) and done.scores == {"ann": 10, "'=bo": 10}
    assert [done.rows["ann"][name] for name in ("id", "late", "mine")] == ["101", "yes", "seen"]
    assert read("canvas.csv") == "Student,ID,Section,PA\nann,101,,10\n'=bo,102,,10\n"


def test_late_is_known_only_from_a_time_and_a_later_report_alone_loses_no_score():
    hand_in("class/PA_ann_attempt_2024-09-21-00-10-00_PA1.zip")
    row = score("--class", "class", "--feedback", "out", points=QUICK).rows["ann"]
    assert (row["late"], row["submitted"]) == ("", "2024-09-21 00:10:00")
    assert score("--due", "2024-09-20", "--feedback", "out").rows["ann"]["late"] == "yes"
    assert read("out/ann.txt").partition("\n")[0].endswith(", late")
    write(report := "PA_ann_attempt_2024-09-22-00-00-00_mine.docx", "text")
    row = score("--update", report, points=QUICK).rows["ann"]
    assert (row["score"], row["analysis_file"]) == ("10", "mine.docx")


def test_an_adjustment_that_fits_nobody_or_two_changes_nothing():
    write("grades.csv", before := "student,score,id\nann_1,6,1\nann_2,7,2\n")
    write("adjust.csv", "student,points\nann_1,1\nann,1\nzed,1\n")
    said = score("--adjust", "adjust.csv", status=1).stderr
    assert ":3: 'ann' fits both ann_1 (id:1) and ann_2 (id:2)" in said
    assert ":4: 'zed' fits no student" in said
    assert read("grades.csv") == before


@pytest.mark.skipif(CORES < 2, reason="one student must finish while another hangs")
def test_an_interrupted_run_keeps_the_finished_rows_and_the_earlier_ones():
    plant("class/a", "c", in_alloc("for (;;) pause();"))
    plant("class/b")
    write("points", QUICK)
    write("grades.csv", "student,score\na,1\nb,2\n")
    command = [ROOT / "tests/grade", *"--class class --csv grades.csv --points points".split()]
    # A job in a shell's background ignores SIGINT, and passes that on.
    heed_interrupts = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [*command, "--timeout=120"], stdout=subprocess.DEVNULL, preexec_fn=heed_interrupts
    ) as process:
        while "b,10" not in read("grades.csv") and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
    scores = [row["score"] for row in rows(read("grades.csv"))]
    assert scores == ["1", "10"]


def test_two_folders_are_never_merged_silently():
    for name in "pa1-alpha", "pa1-beta":
        plant(f"pa1-submissions/{name}")
    assert "--class" in score("pa1-submissions", status=2).stderr
    run("mv pa1-submissions unclear")
    assert "pa1-alpha, pa1-beta were graded as one" in score("unclear", points=QUICK).stderr
