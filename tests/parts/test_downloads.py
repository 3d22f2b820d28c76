"""Who handed in what, by the names in a download."""

from pathlib import Path, PurePosixPath

import pytest

from grader.intake.copies import ALLOCATORS
from grader.intake.downloads import brightspace_time
from grader.intake.files import read_files
from grader.intake.names import uploaded_name
from grader.intake.students import class_students, looks_like_a_class
from grader.intake.archives import entries_at
from tests.support.shell import write

SOURCE = "BuddyAllocator.c"
RECEIPT = "Name: Cy Three (c_y)\r\nAssignment: PA 1\r\n"

# The files with their texts; each student's name, id, lateness and texts; and the one stray file.
DOWNLOADS = {
    "canvas": (
        {
            f"alphaone_101_9000_{SOURCE}": "old",
            "alphaone_101_9500_BuddyAllocator-1.c": "new",
            "betatwo_102_9009_list.c": "early",
            f"betatwo_LATE_102_9010_{SOURCE}": "late",
            f"betatwo_105_9020_{SOURCE}": "other",
            "cy_103_text.html": "",
            "dee_LATE_104_link.html": "",
        },
        ["alphaone 101 new", "betatwo_102 102 LATE early late", "betatwo_105 105 other"]
        + ["cy 103", "dee 104 LATE"],
        SOURCE,
    ),
    "anonymous": (
        {
            f"anon_aB3xZ_9000_{SOURCE}": "a",
            f"LATE_anon_Qw7rT_9_{SOURCE}": "b",
            "anon_12345_text.html": "",
        },
        ["anon_12345 12345", "anon_Qw7rT Qw7rT LATE b", "anon_aB3xZ aB3xZ a"],
        "notes.txt",
    ),
    "moodle": (
        {
            f"Alpha One_101_assignsubmission_file/{SOURCE}": "a",
            "Alpha One_101_assignsubmission_onlinetext/onlinetext.html": "",
            f"Beta Two_102_assignsubmission_file_{SOURCE}": "b",
            "Cy_103_assignsubmission_onlinetext_/onlinetext.html": "",
        },
        ["Alpha One 101 a", "Beta Two 102 b", "Cy 103"],
        "solution.zip",
    ),
    "blackboard": (
        {
            f"PA_1_alpha1_attempt_2019-09-19-23-10-05_{SOURCE}": "old",
            f"PA_1_alpha1_attempt_2019-09-20-23-10-05_{SOURCE}": "new",
            "PA_1_alpha1_attempt_2019-09-20-23-10-05.txt": "",
            f"PA_1_123002_attempt_2019-09-20-22-00-00_{SOURCE}": "b",
            "PA_1_c_y_attempt_2019-09-20-22-00-00.txt": RECEIPT,
        },
        ["123002 123002 b", "Cy Three c_y", "alpha1 alpha1 new"],
        "grades_2019_09_20.csv",
    ),
    "brightspace": (
        {
            "index.html": "",
            f"101-5001 - Alpha One - Sep 20, 2019 900 PM/{SOURCE}": "old",
            f"101-5001 - Alpha One - Sep 20, 2019 1100 PM/{SOURCE}": "new",
            f"102-5001 - Beta Two - Sep 20, 2019 1222 AM/{SOURCE}": "old",
            f"102-5001 - Beta Two - Sep 20, 2019 1022 AM/{SOURCE}": "new",
        },
        ["Alpha One 101 new", "Beta Two 102 new"],
        f"late/{SOURCE}",
    ),
}


def summary(student):
    texts = sorted(text.decode() for text in read_files(student.entries()).texts.values())
    return " ".join([student.name, student.id, *(["LATE"] if student.late else []), *texts])


@pytest.mark.parametrize("system", DOWNLOADS)
def test_each_student_of_a_download_is_found_once_with_their_latest_attempt(system):
    files, expected, stray = DOWNLOADS[system]
    for name, text in {**files, stray: ""}.items():
        write(f"class/{name}", text)
    students, strays = class_students(Path("class"))
    assert list(map(summary, students)) == expected and strays == [stray.partition("/")[0]]
    assert looks_like_a_class(read_files(entries_at(Path("class"))), ALLOCATORS)


def test_a_time_is_read_in_either_order_and_on_either_clock():
    assert brightspace_time("Sep 19, 2019 900 PM") == brightspace_time("19 September, 2019 21_00")
    assert brightspace_time("Sep 19, 2019 1205 AM") < brightspace_time("Sep 19, 2019 1205 PM")


@pytest.mark.parametrize("name", ["List-1.cpp", "List (2).cpp", "ann_1_2_List-3.cpp", "List.cpp"])
def test_a_name_is_the_students_own_whatever_an_upload_added(name):
    assert uploaded_name(PurePosixPath(name)) == "List.cpp"
