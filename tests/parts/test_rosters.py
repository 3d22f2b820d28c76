"""Each system's grade sheet gets the right student's mark, and nothing else goes back to it."""

import os
import tarfile
from dataclasses import replace
from pathlib import Path

import pytest

from grader.base.errors import GraderError
from grader.report.upload import packed_like, upload_file
from grader.score.adjustments import as_cell, as_list, from_cells, read_adjustments
from tests.parts.campus import as_csv
from tests.parts.pretending import pretend_to_grade
from tests.support.shell import read, rows, write
from tests.support.shell import replace as edit

TIME = "attempt_2024-09-20-23-10-05"
CANVAS = """Student,ID,SIS Login ID,Section,PA 1 (77),PA 10 (78),Current Score
    Points Possible,,,,100.00,5.00,(read only)
"Lee, Ann",101,alee,A,{},5.00,
"Lee, Ann",102,alee2,A,{},,
"Wu, Cy",103,cwu,A,,,
"""

# A sheet with places for two marks, its encoding, and the download. Cy Wu hands in nothing.
# fmt: off
SHEETS = {
    "canvas": (CANVAS, "utf-8", ["leeann_101_9000_a.zip", "leeann_LATE_102_9001_a.zip"]),
    "logins into canvas": (CANVAS, "utf-8", ["alee/a.c", "alee2/a.c"]),
    "moodle": (
        "Identifier,Full name,Status,Grade,Maximum Grade,Grade can be changed\r\n"
        "Participant 7,Ann Lee,,{},100.00,Yes\r\nParticipant 8,Bo Li,,{},100.00,Yes\r\n"
        "Participant 9,Cy Wu,,,100.00,Yes\r\n",
        "utf-8-sig", ["Ann Lee_7_assignsubmission_file/a.c", "Bo Li_8_assignsubmission_file_a.c"]),
    "moodle in german": (
        "ID;Vollständiger Name;Status;Bewertung;Bestwertung;Änderbar;Zuletzt geändert\n"
        "Teilnehmer/in7;Ann Lee;;{};100,00;Ja;-\nTeilnehmer/in8;Bo Li;;{};100,00;Ja;-\n"
        "Teilnehmer/in9;Cy Wu;;;100,00;Ja;-\n",
        "utf-8", ["Ann Lee_7_assignsubmission_file/a.c", "Bo Li_8_assignsubmission_file/a.c"]),
    "blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"PA 1 [Total Pts: 100 Score] |5"\n'
        '"Lee"\t"Ann"\t"a_lee"\t"{}"\n"Li"\t"Bo"\t"bli"\t"{}"\n"Wu"\t"Cy"\t"cwu"\t""\n',
        "utf-16", [f"PA_1_a_lee_{TIME}_a.zip", f"PA_1_bli_{TIME}_a.zip"]),
    "brightspace": (
        "OrgDefinedId,Last Name,First Name,PA 1 Points Grade <Numeric MaxPoints:100>,"
        "End-of-Line Indicator\n#A01,Lee,Ann,{},#\n#A02,Li,Bó,{},#\n#11,Wu,Cy,,#\n",
        "utf-8", ["10-5 - A01_Ann Nick_Sep 20, 2024 900 PM_a.zip",
                  "11-5 - Bo Li - Sep 20, 2024 900 PM/a.c"]),
}
# fmt: on


BLANK = CANVAS.format("", "")
LEES = SHEETS["canvas"][2]
CANVAS_HEADER = "Student,ID,SIS Login ID,Section,PA 1 (77)"
WORKSHEET = """Identifier,Full name,Username,Status,Grade,Maximum grade,Grade can be changed,\
Last modified (submission),Last modified (grade),Feedback comments
Participant 7,Ann Lee,al,{status},,100.00,Yes,"{day} September 2024, 9:00 PM",-,old
"""
ANN = "Ann Lee_7_assignsubmission_file/a.c"


def again(*words, name="pa 1"):
    files = ["--csv=grades.csv", "--gradebook=marks.csv"]
    files += ["--roster=roster.csv", f"--name={name}"] if os.path.exists("roster.csv") else []
    return pretend_to_grade(*files, *words)


def marked(names, sheet=None, *words, encoding="utf-8", name="pa 1"):
    """The students get 50, 51 and so on. Returns all that was said."""
    for number, path in enumerate(names):
        write(f"class/{path}", f"{50 + number}")
    if sheet is not None:
        write("roster.csv", sheet.encode(encoding))
    return again("--class=class", *words, name=name)[1]


def marks(column="PA 1 (77)", who="ID"):
    return {row[who]: row[column] for row in rows(read("marks.csv"))}


def cells(column):
    return [row[column] for row in rows(read("grades.csv"))]


def set_id(old, new):
    """As the teacher does, in grades.csv."""
    table = rows(read("grades.csv"))
    for row in table:
        row["id"] = new if row["student"] == old else row["id"]
    write("grades.csv", as_csv([table[0], *(row.values() for row in table)]))


@pytest.mark.parametrize("system", SHEETS)
def test_only_our_column_and_the_rows_with_a_mark_go_back(system):
    sheet, encoding, names = SHEETS[system]
    said = marked(names, sheet.format("", ""), encoding=encoding)
    lines = sheet.format(50, 51).splitlines(keepends=True)
    expected = "".join(line for line in lines if "Wu" not in line and "Possible" not in line)
    if sheet is CANVAS:
        expected = f'{CANVAS_HEADER}\n"Lee, Ann",101,alee,A,50\n"Lee, Ann",102,alee2,A,51\n'
    assert Path("marks.csv").read_bytes() == expected.encode(encoding)
    assert "Handed in nothing (1): " in said
    assert ("by a name or a login alone" in said) == (
        system in ("logins into canvas", "brightspace")
    )


@pytest.mark.parametrize(
    "system, names",
    [
        ("canvas", ["ann_101_9000_a.zip", "bob_101_9001_a.zip"]),  # one id for two
        ("canvas", ["Bo Li_101_assignsubmission_file/a.c"]),  # another system's id
        ("canvas", ["Ann Lee/a.c"]),  # namesakes
        ("canvas", ["leeann_105_9000_a.zip"]),  # a namesake from another section
        ("canvas", ["team_101_102_9000_a.zip"]),  # two readings
        ("canvas", ["pa1-alee/a.c", "pa1-cwu/a.c"]),  # GitHub's names
        ("moodle", ["Team A_7_assignsubmission_file/a.c"]),  # a group's id
    ],
)
def test_an_id_in_doubt_gets_no_mark(system, names):
    said = marked(names, SHEETS[system][0].format("", ""))
    assert len(read("marks.csv").splitlines()) == 1 and f"Look at by hand ({len(names)})" in said


def test_without_a_roster_a_shared_id_stays_out_too():
    marked(["a_101_9000_a.c", "b_101_9001_a.c", "c_102_9002_a.c"])
    assert marks("ID", "Student") == {"a": "", "b": "", "c": "102"}


@pytest.mark.parametrize("heading, group", [("Group", "Team A"), ("Groupe", "Team_A")])
def test_a_moodle_groups_mark_goes_to_each_member_and_its_adjustment_too(heading, group):
    sheet = f"Identifier,{heading},Grade\nParticipant 7,B,\nParticipant 8,{group},\n"
    marked(["Team A_7_assignsubmission_file/a.c"], f"{sheet}Participant 9,{group},\n")
    assert marks("Grade", "Identifier") == {"Participant 8": "50", "Participant 9": "50"}
    write("adjust.csv", "student,points\nTeam A,1\nParticipant 8,1\n")
    with pytest.raises(
        GraderError, match="^adjust.csv:3: 'Participant 8' shares one mark with Team"
    ):
        again("--update", "--adjust=adjust.csv")


def test_an_older_moodle_has_a_folder_for_each_member():
    sheet = "Identifier,Full name,Group,Grade\nParticipant 7,Ann Lee,A,\nParticipant 8,Bo Li,A,\n"
    marked([f"A-{ANN}", "A-Bo Li_8_assignsubmission_file_/a.c"], sheet)
    assert marks("Grade", "Full name") == {"Ann Lee": "50", "Bo Li": "51"}


def test_a_worksheet_with_user_names_is_moodles_and_a_sheet_of_two_systems_is_refused():
    marked([ANN], WORKSHEET.format(status="", day=20))
    assert marks("Grade", "Username") == {"al": "50"} and "Feedback" not in read("marks.csv")
    with pytest.raises(GraderError, match="both Canvas and Brightspace"):
        marked([], "Student,ID,Section,End-of-Line Indicator\nAnn,1,A,#\n")


def test_work_that_is_handed_in_after_a_mend_is_graded_and_only_that_is_late():
    due = "--update", "--due=2024-09-21"
    marked([ANN], WORKSHEET.format(status="", day=20))
    write("mended/Ann Lee/a.c", "90")
    assert "or Moodle skips: Ann Lee" in again(*due, "mended/Ann Lee")[1]
    said = marked([], WORKSHEET.format(status="", day=23), *due)
    assert cells("score") + cells("late") == ["90", "no"] and "download it again for: Ann" in said
    write(f"class/{ANN}", "70")
    again(*due, "--class=class")
    write(f"class/{ANN}", "50")  # the first download again
    again(*due, "--class=class")
    assert cells("score") + cells("late") + cells("mended") == ["70", "yes", ""]


@pytest.mark.parametrize("until, late", [(24, "no"), (22, "yes")])
def test_an_extension_moves_the_due_time(until, late):
    status = f'"Submitted for grading - Extension granted until: {until} September 2024, 11:59 PM"'
    marked([ANN], WORKSHEET.format(status=status, day=23), "--due=2024-09-21")
    assert cells("late") == [late]


def test_a_name_must_fit_one_line_of_the_whole_sheet_even_if_the_other_handed_in_nothing():
    marked(LEES[:1], BLANK)
    write("adjust.csv", "student,points\nAnn Lee,1\nleeann,1\n")
    with pytest.raises(GraderError, match=r":2: 'Ann Lee' fits both .*canvas:102.*\n.*:3: "):
        again("--update", "--adjust=adjust.csv")
    write("Ann Lee/a.c", "90")
    with pytest.raises(GraderError, match="name the folder by an id"):
        again("--update", "Ann Lee")
    write("adjust.csv", "student,points\ncanvas:102,1\nalee,2\n")
    again("--update", "--adjust=adjust.csv")
    assert marks() == {"101": "52", "102": "1"}


def test_a_github_name_goes_by_classrooms_roster_and_the_teachers_id_beats_that():
    write("room.csv", "identifier,github_username,github_id,name\ncwu,ALee,1,\nalee,x-y,2,\nz,,,\n")
    said = marked(
        ["pa-1-alee/a.c", "pa-1-x-y/a.c", "pa-1-alee2/a.c"], BLANK, "--classroom=room.csv"
    )
    assert marks() == {"101": "51", "103": "50"} and "does not say who alee2 is" in said
    set_id("pa-1-alee", "alee2")
    set_id("pa-1-alee2", "101")
    said = again("--update", "--class=class")[1]
    assert "Another submission fits" in said and "the one from before: Wu, Cy (50)" in said
    assert marks() == {"101": "52", "102": "50"}


def test_the_teachers_entry_settles_namesakes_and_a_folder_may_have_the_sheets_id():
    sheet = "Username,Last Name,First Name,End-of-Line Indicator\n#a1,L,A,#\n#a2,L,A,#\n"
    marked([f"{number}-5 - A L - Sep 2, 2024 900 PM/a.c" for number in (1, 2)], sheet)
    set_id("A L_1", "a2")
    write("a2/a.c", "90")
    again("--update", "a2")
    assert marks("pa 1 Points Grade", "Username") == {"#a2": "90"} and cells("score") == [
        "90",
        "51",
    ]


def test_a_new_download_undoes_no_regrade():
    marked(["a_101_9000_a.c", "b_102_9001_a.c", "c_103_9002_a.c", "d/a.c"])
    for path in "a_101_9100_a.c", "b/a.c", "d/a.c", "class/c_103_9200_a.c":
        write(path, "90")
    again("--update", "a_101_9100_a.c", "b", "d")
    assert again("--update", "--class=class")[0].to_grade == ["c"] and cells("score") == ["90"] * 4


def test_an_excused_student_stays_excused():
    said = marked(LEES, CANVAS.format("EX", "3"))
    assert marks() == {"102": "51"} and "(3 to 51)" in said


@pytest.mark.parametrize("words", [[], ["--update"]])
def test_a_typed_mark_is_never_lost_without_a_copy_and_a_notice(words):
    marked(LEES, BLANK)
    write("class/leeann_102_9100_a.zip", "60")
    again("--class=class", *words)
    assert not os.path.exists("marks.1.csv")
    edit("marks.csv", ",50\n", ',77\n"Wu, Cy",103,cwu,A,33\n')
    said = again("--class=class", *words)[1]
    assert (
        "Lee, Ann [101] (77)" in said
        and "saved as marks.1.csv" in said
        and ",77" in read("marks.1.csv")
    )
    assert marks() == {"101": "50", "102": "60", **({"103": "33"} if words else {})}


def test_a_roster_that_is_its_own_gradebook_is_saved_first():
    marked(LEES, BLANK, "--gradebook=roster.csv")
    assert read("roster.1.csv") == BLANK and read("roster.csv").startswith(f"{CANVAS_HEADER}\n")


@pytest.mark.parametrize("name", ["", "PA", "Quiz", "10"])
def test_the_column_for_the_marks_is_never_guessed(name):
    with pytest.raises(GraderError, match="--name .* 'PA 1', 'PA 10'"):
        marked(LEES, BLANK, name=name)


def test_a_part_of_a_name_keeps_its_column_once_our_marks_are_in_it():
    marked(LEES, BLANK, name="1")
    marked(LEES, CANVAS.format(50, 51), "--update", name="1")
    assert marks() == {"101": "50", "102": "51"}


@pytest.mark.parametrize(
    "name, expected",
    [
        ("team_2_LATE_108_9006_a.c", "team-2_108_9006_a.c"),
        ("ann_108_9006_linkedlist.h", "ann_108_9006_report-linkedlist.h"),
        ("ann_108_9006_my_links.h", "ann_108_9006_my_report-links.h"),
        (ANN, "Ann Lee_7_assignsubmission_file_feedback.txt"),
    ],
)
def test_a_report_is_named_as_the_bulk_upload_wants(name, expected):
    marked([name])
    (student,) = again("--update")[0].students.values()
    assert upload_file(student.upload, b"report") == (expected, b"report")


@pytest.mark.parametrize(
    "name, mode", [("a.tar", "r:"), ("a.tgz", "r:gz"), ("a.tar.gz", "r:gz"), ("a.TAR.XZ", "r:xz")]
)
def test_a_report_that_canvas_will_name_like_an_archive_is_such_an_archive(name, mode):
    write("packed", packed_like(name, b"report"))
    with tarfile.open("packed", mode) as archive:
        assert archive.extractfile("feedback.txt").read() == b"report"


@pytest.mark.parametrize(
    "text",
    [
        'student,points,comment\nann,-2.5,"late (1); sorry, really"\nbob,,\n',
        'PA 1\n\n Comment ;Student;Points\r\n"late (1); sorry, really";ann;\N{MINUS SIGN}2,5\r\n;;',
        "sep=,\nname,points,comment\nann , -2.50 ,late (1); sorry, really",
    ],
)
def test_adjustments_are_read_as_people_save_them(text):
    write("adjust.csv", text.encode("utf-16"))
    ((_, who, adjustment),) = read_adjustments(Path("adjust.csv"))
    assert (who, adjustment.points, adjustment.comment) == ("ann", -2.5, "late (1); sorry, really")
    twice = [adjustment, replace(adjustment, comment="a (+1); b")]
    assert from_cells(as_list(twice), as_cell(twice)) == twice


@pytest.mark.parametrize(
    "row", ["ann,ten,", "ann,2,5,good", "ann,10%,", "ann,1.200,", "ann,,good", 'ann,1,"x']
)
def test_an_adjustment_that_could_be_misread_is_refused_with_its_line(row):
    write("adjust.csv", f"student,points,comment\n{row}\n")
    with pytest.raises(GraderError, match="adjust.csv:2: "):
        list(read_adjustments(Path("adjust.csv")))


def test_the_mark_of_one_who_handed_in_nothing_survives_a_run_of_the_class():
    write("adjust.csv", "student,points\nCy Wu,1\n")
    marked(LEES, BLANK, "--adjust=adjust.csv")
    again("--class=class")
    assert marks()["103"] == "1" and not os.path.exists("grades.1.csv")


def test_a_score_stops_at_zero_and_may_pass_the_maximum():
    write("adjust.csv", "student,points\n101,-70\n102,100\n")
    marked(LEES, BLANK, "--adjust=adjust.csv")
    assert marks() == {"101": "0", "102": "151"} and cells("test_score") == ["50", "51"]


def test_a_zero_for_no_work_gives_way_to_work_that_turns_up():
    sheet = "Identifier,Group,Grade\nParticipant 7,B,\nParticipant 8,A,\nParticipant 9,A,\n"
    write("adjust.csv", "student,points\nParticipant 8,-5\n")
    marked(["B_1_assignsubmission_file/a.c"], sheet, "--adjust=adjust.csv")
    said = marked(["A_2_assignsubmission_file/a.c"], sheet, "--update")
    assert list(marks("Grade", "Identifier").values()) == ["50"] * 3 and "are taken back" in said


def test_nobody_is_taken_to_be_absent_while_some_work_has_no_owner():
    write("adjust.csv", "student,points\ncwu,0\n")
    with pytest.raises(GraderError, match="'cwu' may be pa1-cy; settle"):
        marked(["pa1-cy/a.c"], BLANK, "--adjust=adjust.csv")


def test_a_csv_from_before_the_keys_keeps_its_students_ids_and_adjustments():
    write(
        "grades.csv",
        "student,score,problem,graded,id,test_score,adjustments,download,mended\n"
        "leeann,55,,a.c,101,50,Oral (+7); late (-2),leeann_101_9000_a.zip,yes\n"
        "wu,60,,a.c,cwu,60,,wu_999_9001_a.zip,\n"
        '"Lee, Ann",3,Nothing was handed in.,,102,0,(+3),,\n',
    )
    write("marks.csv", CANVAS.format(55, 3))
    marked(["leeann_101_9000_a.zip", "leeann_102_9100_a.zip"], BLANK, "--update")
    assert marks() == {"101": "55", "102": "54", "103": "60"} and not os.path.exists("marks.1.csv")
    assert cells("key") == ["canvas:101", "canvas:999", "canvas:102"]
