"""Other editions of the assignment, and the services that run a grader."""

import json
import os
import shutil
import zipfile

import pytest

from tests.grading.planting import NO_FREE, REFUSALS, grade, in_alloc, plant, score
from tests.grading.planting import write_older_edition, write_other_course
from tests.support.shell import make, read, replace, run, unwrapped, write

MORE_TESTS = """
START_TEST(crashes) { subject_alloc(subject_create(128, 4096), 777); } END_TEST
START_TEST(passes) { subject_destroy(subject_create(128, 4096)); } END_TEST
Suite *teacher_suite(void) {
    Suite *suite = first_suite();
    TCase *tests = tcase_create("Two More");
    tcase_add_test(tests, crashes);
    tcase_add_test(tests, passes);
    suite_add_tcase(suite, tests);
    return suite;
}
"""


def test_the_older_edition_is_recognised_in_c_in_cpp_and_as_c_built_by_gxx():
    write_older_edition("c")
    write_older_edition("gxx")
    replace("gxx/my_allocator.c", "= address;", "= static_cast<Block *>(address);")
    replace("gxx/my_allocator.c", "= calloc", "= (BuddyAllocator *)calloc")
    replace("gxx/my_allocator.c", "= malloc", "= (char *)malloc")
    run("cp -r gxx bare && cp -r gxx cpp && mv cpp/my_allocator.c cpp/my_allocator.cpp")
    write("gxx/makefile", "my_allocator.o: my_allocator.c\n\tg++ -c -g my_allocator.c\n")
    score("--min-score=100", "c", "gxx", "bare", "cpp")


def test_the_manuals_adapter_grades_another_course():
    write_other_course("s")
    assert score("--adapter=adapter.c", "s").scores == {"s": 100}


@pytest.mark.parametrize(
    "block, memory, says",
    [
        (4096, 1 << 20, "one_arena, arena_returned. The score is scaled from 88 points to 100."),
        (32, 16384, "basic_block"),
        (4096, 0, "odd_memory 6,"),
        (64, 0, "splitting 8,"),
        (128, 3 << 20, "recovery 5,"),
    ],
)
def test_items_adapt_to_the_sizes_that_a_course_fixes(block, memory, says):
    write_other_course("s")
    replace("adapter.c", "(memory_size, basic_block_size)", f"({memory or 'memory_size'}, {block})")
    replace("s/pool.c", "HEADER = 64", "HEADER = 24")
    sizes = f"#define SUBJECT_BLOCK_SIZE {block}\n#define SUBJECT_MEMORY_SIZE {memory}"
    write("adapter.c", read("adapter.c") + sizes)
    assert says in unwrapped(score("--min-score=100", "--adapter=adapter.c", "s").stdout)
    replace("s/pool.c", " || buddy->size != size", "")
    assert score("--adapter=adapter.c", "s", points="1 split_buddy").scores == {"s": 0}


def test_a_teachers_check_tests_are_items():
    write_other_course("unused")
    write("all.c", read("tests.c").replace("teacher_suite", "first_suite") + MORE_TESTS)
    plant("good", "cpp", uses_std=True)
    line = plant("bad", "c", in_alloc("if (size == 777) abort();"), NO_FREE)
    done = grade(
        "--tests=all.c", "good", "bad", points="1 splitting\n2 reuse\n4 two_more\n8 passes"
    )
    assert done.scores == {"good": 15, "bad": 9} and done.rows["bad"]["two_more"] == "0"
    assert "Got: the block that was freed did not come back" in done.stdout
    assert f"At BuddyAllocator.c:{line}, in buddy_alloc" in done.stdout
    write("tests.c", "oops")
    assert "tests.c does not compile" in grade("--tests=tests.c", "good", status=1).stderr


def unpack_autograder(**files):
    """Lays out a scratch root as Gradescope does."""
    make("gradescope", *(f"{name}={os.path.abspath(path)}" for name, path in files.items()))
    zipfile.main(["-e", "build/autograder.zip", "root/source"])
    run("sh -n root/source/setup.sh")
    shutil.copy("root/source/run_autograder", "root")


def gradescope_results():
    run("sh root/run_autograder")
    return json.loads(read("root/results/results.json"))


def test_the_gradescope_zip_grades_by_itself_in_plain_text(language):
    unpack_autograder(BUILD="build")
    plant("root/submission", language, (REFUSALS[language], r'puts("<cstring>\xff\""); exit(1);'))
    results = gradescope_results()
    assert results["score"] == 91 and results["output_format"] == "text"
    assert sum(test["max_score"] for test in results["tests"]) == 100
    assert sum("<cstring>" in test["output"] for test in results["tests"]) == 2
    assert all((test["status"] == "failed") == (test["score"] == 0) for test in results["tests"])


def test_gradescope_gets_the_teachers_files_and_hears_of_the_graders_own_failure():
    write_other_course("root/submission")
    write("my points", "7 splitting\n2 reuse\n")
    unpack_autograder(BUILD="build", POINTS="my points", ADAPTER="adapter.c", TESTS="tests.c")
    assert gradescope_results()["score"] == 9
    for file in "native/rubric/main.c", "cli/grade.py":
        os.remove(f"root/source/grader/{file}")
        assert "The grader itself failed" in gradescope_results()["output"]
