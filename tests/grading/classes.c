/* Classes as they arrive: folders, archives and Canvas's loose files. */
#include "tests/grading/planting.h"

#include <stdio.h>
#include <string.h>

#define ZIP "python3 -m zipfile -c "
#define QUICK "--points points "

static void write_quick_points(void) {
    write_text("points", "1 splitting\n1 arena_returned\n");
}

TEST(an_untidy_class_is_graded_to_the_end_and_left_as_it_was) {
    const char *const listing = "find class -printf '%p %s %T@\\n' | sort";
    copy_sample("class/=Doe, \"J\"/PA 1", IN_CPP);
    sh_ok("mkdir class/empty class/broken && cd class/=*/*/ && "
          "mv BuddyAllocator.cpp buddyallocator.CPP && mv BuddyAllocator.h Buddyallocator.h && "
          "mv LinkedList.cpp 'linked list.cpp' && echo stale >BuddyAllocator.o && "
          "echo 'int main() {}' >Main.cpp && echo 'no C++' >Ackerman.cpp && "
          "echo 'all: ; g++ -std=c++11 -O2 *.cpp' >Makefile && "
          "sed -i 's/int length/unsigned length/; s/char \\*alloc/void *alloc/' *.h && "
          "sed -i 's/(int length/(unsigned length/; s/^char \\*B/void *B/; "
          "s/^static const/using namespace std; typedef char byte; byte b; &/' buddyallocator.CPP");
    write_text("class/broken/BuddyAllocator.c", "int x = ;\n");
    const char *const before = sh_ok("%s", listing).out;
    const Run run = sh_ok(GRADE "--csv out.csv --class class");
    ck_assert_str_eq(sh_ok("%s", listing).out, before);
    assert_has(run.out, "BuddyAllocator.c:1:9: error: expected expression");
    assert_has(run.out, "No file was handed in.");
    ck_assert_ptr_null(strstr(run.out, "-Wreturn-type"));
    assert_has(run.out, "makefile yes, main file yes, analysis.pdf missing");
    assert_has(read_file("out.csv"), "\nbroken,0,0,");
    assert_has(read_file("out.csv"), "\n\"'=Doe, \"\"J\"\"\",100,7,");
}

LOOP_TEST(a_class_in_a_zip_may_mix_folders_archives_and_canvas_files, LANGUAGES) {
    write_quick_points();
    copy_sample("PA1", _i);
    sh_ok("mkdir class && cp -r PA1 class/ann && " ZIP "class/bob.zip PA1 && "
          "tar -czf class/cy.tar.gz PA1 && head -c 300 class/bob.zip >class/dee.zip && "
          "cp class/bob.zip class/fayli_14_9_PA1-1.zip && echo text >class/roster.csv && "
          "for file in PA1/*; do name=${file#*/}; "
          "  cp $file class/evekim_LATE_12_7$((n += 1))_$name; "
          "  cp $file class/gusli_15_8${n}_${name%%.*}-1.${name#*.}; "
          "done && " ZIP "class.zip class");
    const Run run = sh_ok(GRADE QUICK "--class class.zip --csv out.csv --feedback 'feed back'");
    const char *const csv = read_file("out.csv");
    static const char *const sound[] = {"ann", "bob", "cy", "evekim", "fayli", "gusli"};
    for (int index = 0; index < COUNT(sound); index++) {
        assert_has(read_file(text_of("feed back/%s.txt", sound[index])), "Score: 2/2\n");
        ck_assert_str_eq(cell_of(csv, sound[index], "late"), index == 3 ? "yes" : "no");
    }
    ck_assert_int_eq(line_count(csv), 1 + COUNT(sound) + 1);
    ck_assert_str_eq(cell_of(csv, "dee", "score"), "0");
    assert_has(cell_of(csv, "dee", "problem"), "dee.zip cannot be read: it is damaged");
    assert_has(run.err, "roster.csv");
}

LOOP_TEST(renamed_and_re_encoded_sources_are_read_and_the_best_copy_counts, LANGUAGES) {
    write_quick_points();
    copy_sample("renamed", _i);
    copy_sample("wide", _i);
    copy_solution("copies/PA1", _i);
    plant("copies/Handout", _i, (Edit){"#include", "unfinished\n#include"});
    sh_ok("for file in renamed/*; do mv $file \"${file%%.*} (1).${file#*.}\"; done; "
          "for file in wide/*; do sed 's/$/\\r/' $file | iconv -t UTF-16 >t; mv t $file; done; "
          "tar -czf one.tgz copies/PA1");
    const Run run = sh_ok(GRADE QUICK "--csv out.csv renamed wide copies one.tgz");
    for (int row = 0; row < 4; row++) {
        ck_assert_str_eq(cell(read_file("out.csv"), row, "score"), "2");
    }
    assert_has(run.out, "Kept the best of 2 copies, PA1/BuddyAllocator.c");
    assert_has(cell_of(read_file("out.csv"), "copies", "note"), "Handout/BuddyAllocator.c");
}

TEST(an_archive_that_is_too_large_or_leads_outside_is_that_students_0) {
    write_quick_points();
    write_text("make.py", "import zipfile\n"
                          "with zipfile.ZipFile('class/out.zip', 'w') as archive:\n"
                          "    archive.writestr('../BuddyAllocator.c', '')\n"
                          "with zipfile.ZipFile('class/many.zip', 'w') as archive:\n"
                          "    for name in range(20001):\n"
                          "        archive.writestr(str(name), '')\n");
    copy_sample("class/sound", IN_C);
    sh_ok("python3 make.py && truncate -s 300M huge && tar -Sczf class/huge.tgz huge");
    sh_ok(GRADE QUICK "--class class --csv out.csv");
    const char *const csv = read_file("out.csv");
    assert_has(cell_of(csv, "out", "problem"), "leads out of it");
    assert_has(cell_of(csv, "many", "problem"), "more than 20000 files");
    assert_has(cell_of(csv, "huge", "problem"), "more than 256 MiB");
    ck_assert_str_eq(cell_of(csv, "sound", "score"), "2");
}

TEST(a_class_given_as_one_submission_is_pointed_to_the_option) {
    write_quick_points();
    copy_sample("folders/ann", IN_C);
    sh_ok("cp -r folders/ann folders/bob && cp -r folders/ann folders/cy && mkdir zips canvas && "
          "for name in ann bob cy; do " ZIP "zips/$name.zip folders/$name; "
          "cp folders/ann/*.c canvas/${name}_$((n += 1))_5_BuddyAllocator.c; done");
    static const char *const classes[] = {"folders", "zips", "canvas"};
    for (int index = 0; index < COUNT(classes); index++) {
        const Run run = sh(GRADE QUICK "%s", classes[index]);
        ck_assert_int_eq(run.status, 2);
        assert_has(run.err, "--class");
    }
}

TEST(our_allocator_never_counts_beside_a_students) {
    write_quick_points();
    copy_project("folder");
    copy_project("classroom/clone");
    copy_sample("beside/sample", IN_C);
    sh_ok(MAKE "starter STARTER=\"$PWD/folder/build/starter\" && cp -r folder/build/starter/* "
               "classroom && "
               "cp -r folder/build/starter beside/mine && echo // mine "
               ">>classroom/clone/BuddyAllocator.c && " ZIP "zipped.zip folder");
    sh_ok(GRADE QUICK "--csv out.csv folder classroom beside zipped.zip");
    for (int row = 0; row < 4; row++) {
        ck_assert_str_eq(cell(read_file("out.csv"), row, "score"), "0");
        ck_assert_str_eq(cell(read_file("out.csv"), row, "has_analysis"), "no");
        ck_assert_str_eq(cell(read_file("out.csv"), row, "program_builds"), "yes");
        assert_has(cell(read_file("out.csv"), row, "note"), "Left out ");
    }
}

/* Each file is a copy of good.c, of bad.c, of a zip of good.c, or is empty. */
static const struct {
    const char *files;
    const char *rows; /* student, score, late and id */
    const char *stray;
} exports[] = {
    {"bad.c alphaone_101_9000_BuddyAllocator.c\ngood.c alphaone_101_9500_BuddyAllocator-1.c\n"
     "good.zip betatwo_LATE_102_9010_PA1.zip\nempty cy_103_text.html\nempty "
     "dee_LATE_104_link.html\n"
     "bad.c betatwo_105_9020_BuddyAllocator.c\ngood.c BuddyAllocator.c\n",
     "alphaone,2,no,101\nbetatwo_102,2,yes,102\nbetatwo_105,1,no,105\ncy,0,no,103\ndee,0,yes,104\n",
     "BuddyAllocator.c"},
    {"bad.c anon_aB3xZ_9000_BuddyAllocator.c\ngood.zip LATE_anon_Qw7rT_9010_PA1.zip\n"
     "empty anon_12345_text.html\nempty notes.txt\n",
     "anon_12345,0,no,12345\nanon_Qw7rT,2,yes,Qw7rT\nanon_aB3xZ,1,no,aB3xZ\n", "notes.txt"},
    {"bad.c Alpha One_101_assignsubmission_file/BuddyAllocator.c\n"
     "empty Alpha One_101_assignsubmission_onlinetext/onlinetext.html\n"
     "good.zip Beta Two_102_assignsubmission_file_PA1.zip\n"
     "empty Cy_103_assignsubmission_onlinetext_/onlinetext.html\ngood.zip solution.zip\n",
     "Alpha One,1,no,101\nBeta Two,2,no,102\nCy,0,no,103\n", "solution.zip"},
    {"good.c PA_1_alpha1_attempt_2019-09-19-23-10-05_BuddyAllocator.c\n"
     "bad.c PA_1_alpha1_attempt_2019-09-20-23-10-05_BuddyAllocator.c\n"
     "empty PA_1_alpha1_attempt_2019-09-20-23-10-05.txt\n"
     "good.zip PA_1_123002_attempt_2019-09-20-22-00-00_PA1.zip\n"
     "receipt PA_1_c_y_attempt_2019-09-20-22-00-00.txt\nempty grades_2019_09_20.csv\n",
     "123002,2,no,123002\nCy Three,0,no,c_y\nalpha1,1,no,alpha1\n", "grades_2019_09_20.csv"},
    {"empty index.html\ngood.c 101-5001 - Alpha One - Sep 20, 2019 900 PM/BuddyAllocator.c\n"
     "bad.c 101-5001 - Alpha One - Sep 20, 2019 1100 PM/BuddyAllocator.c\n"
     "bad.c 102-5001 - Beta Two - Sep 20, 2019 1222 AM/BuddyAllocator.c\n"
     "good.zip 102-5001 - Beta Two - Sep 20, 2019 1022 AM/PA1.zip\ngood.c late/BuddyAllocator.c\n",
     "Alpha One,1,no,101\nBeta Two,2,no,102\n", "late"},
};

LOOP_TEST(each_student_of_an_export_gets_one_row_for_their_latest_attempt, COUNT(exports)) {
    write_quick_points();
    copy_solution("good", IN_C);
    plant("bad", IN_C, (Edit){"free(allocator->arena);", ""});
    write_text("list", exports[_i].files);
    write_text("receipt", "Name: Cy Three (c_y)\r\nAssignment: PA 1\r\n");
    sh_ok("cp good/*.c good.c && cp bad/*.c bad.c && : >empty && " ZIP "good.zip good && "
          "while read -r from to; do mkdir -p \"class/$(dirname \"$to\")\" && cp $from "
          "\"class/$to\"; done <list && "
          "(cd class && " ZIP "../class.zip *)");
    const Run run = sh_ok(GRADE QUICK "--class %s --csv out.csv --gradebook canvas.csv",
                          _i % 2 ? "class" : "class.zip");
    const char *const csv = read_file("out.csv");
    char rows[1024] = "";
    for (int row = 0; row < line_count(csv) - 1; row++) {
        const bool is_zero = number(csv, row, "score") == 0;
        ck_assert_str_eq(cell(csv, row, "problem"), is_zero ? "No file was handed in." : "");
        snprintf(rows + strlen(rows), sizeof rows - strlen(rows), "%s,%s,%s,%s\n",
                 cell(csv, row, "student"), cell(csv, row, "score"), cell(csv, row, "late"),
                 cell(csv, row, "id"));
    }
    ck_assert_str_eq(rows, exports[_i].rows);
    assert_has(run.err, text_of("as no student's: %s\n", exports[_i].stray));
    assert_has(read_file("canvas.csv"),
               _i == 0 ? "Student,ID,Section,Buddy allocator\nalphaone,101,,2\n" : ",,,2\n");
    ck_assert_int_eq(sh(GRADE QUICK "class.zip").status, 2);
}

TEST(namesakes_in_another_letter_case_get_a_report_each) {
    write_quick_points();
    sh_ok("mkdir -p class/ann class/Ann && " GRADE QUICK "--class class --feedback out");
    ck_assert_str_eq(sh_ok("LC_ALL=C ls out").out, "Ann.txt\nann_.txt\n");
}

TEST(a_wrong_call_of_the_grader_is_refused) {
    ck_assert_int_eq(sh(GRADE "--json out . .").status, 2);
    assert_has(sh(GRADE "nowhere").err, "no such folder: nowhere");
    assert_has(sh(GRADE "--timeout 0 .").err, "--timeout must be above 0");
    assert_error(sh("mkdir empty; " GRADE "--class empty"), 1, "holds no student's folder");
}
