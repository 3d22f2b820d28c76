"""Classes as they arrive: folders, archives and Canvas's loose files."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.grading.planting import LEAK, copy_project, copy_sample, plant, score, starter
from tests.support.shell import assert_error, listing, read, replace, run, write

QUICK = "1 splitting\n1 arena_returned"


def pack(archive, *paths):
    Path(archive).parent.mkdir(exist_ok=True)
    zipfile.main(["-c", archive, *paths])


def test_an_untidy_class_is_graded_to_the_end_and_left_as_it_was():
    folder = Path('class/=Doe, "J"/PA 1')
    copy_sample(folder, "cpp")
    source = (folder / "BuddyAllocator.cpp").rename(folder / "buddyallocator.CPP")
    header = (folder / "BuddyAllocator.h").rename(folder / "Buddyallocator.h")
    (folder / "LinkedList.cpp").rename(folder / "linked list.cpp")
    replace(header, "char *alloc(int", "void *alloc(unsigned")
    replace(source, "char *BuddyAllocator::alloc(int", "void *BuddyAllocator::alloc(unsigned")
    replace(source, "static const", "using namespace std; typedef char byte; byte b; static const")
    write(folder / "BuddyAllocator.o", "stale")
    write(folder / "Main.cpp", "int main() {}")
    write(folder / "Ackerman.cpp", "no C++")
    write(folder / "Makefile", "all: ; g++ -std=c++11 -O2 *.cpp")
    write("class/broken/BuddyAllocator.c", "int x = ;\n")
    os.mkdir("class/empty")
    before = listing("class")
    done = score("--class", "class")
    assert listing("class") == before
    assert done.scores == {'\'=Doe, "J"': 100, "broken": 0, "empty": 0}
    assert "BuddyAllocator.c:1:9: error: expected expression" in done.stdout
    assert "No file was handed in." in done.stdout and "-Wreturn-type" not in done.stdout
    assert "makefile yes, main file yes, analysis.pdf missing" in done.stdout


def test_a_class_in_a_zip_may_mix_folders_archives_and_canvas_files(language):
    plant("PA1", language, has_helper=True)
    plant("class/ann", language)
    pack("class/bob.zip", "PA1")
    run("tar -czf class/cy.tar.gz PA1")
    write("class/dee.zip", Path("class/bob.zip").read_bytes()[:300])
    shutil.copy("class/bob.zip", "class/fayli_14_9_PA1-1.zip")
    write("class/roster.csv", "text")
    for number, file in enumerate(Path("PA1").iterdir()):
        shutil.copy(file, f"class/evekim_LATE_12_7{number}_{file.name}")
        shutil.copy(file, f"class/gusli_15_8{number}_{file.stem}-1{file.suffix}")
    pack("class.zip", "class")
    done = score("--class", "class.zip", "--feedback", "feed back", points=QUICK)
    assert done.scores == dict(ann=2, bob=2, cy=2, dee=0, evekim=2, fayli=2, gusli=2)
    assert [name for name, row in done.rows.items() if row["late"] == "yes"] == ["evekim"]
    assert read("feed back/gusli.txt").endswith("Score: 2/2\n")
    assert "dee.zip cannot be read: it is damaged" in done.rows["dee"]["problem"]
    assert "roster.csv" in done.stderr


def test_renamed_and_re_encoded_sources_are_read_and_the_best_copy_counts(language):
    plant("copies/PA1", language, has_helper=True)
    plant("copies/Handout", language, ("#include", "unfinished\n#include"))
    for file in Path("copies/PA1").iterdir():
        write(f"renamed/{file.stem} (1){file.suffix}", read(file))
        write(f"wide/{file.name}", read(file).replace("\n", "\r\n").encode("utf-16"))
    run("tar -czf one.tgz copies/PA1")
    done = score("renamed", "wide", "copies", "one.tgz", points=QUICK)
    assert done.scores == dict(renamed=2, wide=2, copies=2, one=2)
    assert "Kept the best of 2 copies, PA1/BuddyAllocator.c" in done.stdout
    assert "Handout/BuddyAllocator.c" in done.rows["copies"]["note"]


def test_an_archive_that_is_too_large_or_leads_outside_is_that_students_0():
    copy_sample("class/sound")
    for name, members in ("out", ["../BuddyAllocator.c"]), ("many", map(str, range(20001))):
        with zipfile.ZipFile(f"class/{name}.zip", "w") as archive:
            for member in members:
                archive.writestr(member, "")
    run("truncate -s 300M huge && tar -Sczf class/huge.tgz huge")
    rows = score("--class", "class", points=QUICK).rows
    assert "leads out of it" in rows["out"]["problem"]
    assert "more than 20000 files" in rows["many"]["problem"]
    assert "more than 256 MiB" in rows["huge"]["problem"] and rows["sound"]["score"] == "2"


@pytest.mark.parametrize("whole_class", ["folders", "zips", "canvas"])
def test_a_class_given_as_one_submission_is_pointed_to_the_option(whole_class):
    for number, name in enumerate(["ann", "bob", "cy"]):
        copy_sample(f"folders/{name}")
        pack(f"zips/{name}.zip", f"folders/{name}")
        write(f"canvas/{name}_{number}_5_BuddyAllocator.c", "")
    assert "--class" in score(whole_class, status=2).stderr


def test_our_allocator_never_counts_beside_a_students():
    copy_project(Path("folder"))
    copy_project(Path("classroom/clone"))
    copy_sample("beside/sample")
    for folder in "folder/build/starter", "classroom", "beside/mine":
        starter(folder)
    replace("classroom/clone/BuddyAllocator.c", "#include", "// mine\n#include")
    pack("zipped.zip", "folder")
    done = score("folder", "classroom", "beside", "zipped.zip", points=QUICK)
    assert done.scores == dict(folder=0, classroom=0, beside=0, zipped=0)
    for row in done.rows.values():
        assert (row["has_analysis"], row["program_builds"]) == ("no", "yes")
        assert "Left out " in row["note"]


@pytest.mark.parametrize("download", ["class", "class.zip"])
def test_only_canvas_ids_reach_the_gradebook(download):
    plant("good")
    plant("bad", "c", LEAK)
    for name, copy in ("ann_101_9000_", "good"), ("anon_aB3xZ_9001_", "bad"):
        write(f"class/{name}BuddyAllocator.c", read(f"{copy}/BuddyAllocator.c"))
    write("class/cy_103_text.html", "")
    pack("class.zip", "class")
    done = score("--class", download, "--gradebook", "canvas.csv", points=QUICK)
    assert done.rows["cy"]["problem"] == "No file was handed in."
    assert done.rows["anon_aB3xZ"]["id"] == "aB3xZ"
    lines = ["Student,ID,Section,Buddy allocator", "ann,101,,2", "anon_aB3xZ,,,1"]
    assert read("canvas.csv").splitlines() == lines


def test_namesakes_in_another_letter_case_get_a_report_each():
    run("mkdir -p class/ann class/Ann")
    score("--class", "class", "--feedback", "out")
    assert sorted(os.listdir("out")) == ["Ann.txt", "ann_.txt"]


def test_a_wrong_call_of_the_grader_is_refused():
    assert "--json holds one" in score("--json", "out", ".", ".", status=2).stderr
    assert "no such folder: nowhere" in score("nowhere", status=2).stderr
    assert "--timeout must be above 0" in score("--timeout=0", ".", status=2).stderr
    assert "--adapter: no such C or C++ file" in score("--adapter=no.c", ".", status=2).stderr
    os.mkdir("empty")
    assert_error(score("--class", "empty", status=1), "holds no student's folder")
