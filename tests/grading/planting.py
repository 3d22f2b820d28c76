"""Submissions for the tests: the two samples, with pieces of their text replaced."""

import io
import os
import re
import shutil
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from grader.base.limits import stopping
from grader.cli.grade import main
from grader.score.grading import Grader
from tests.support.shell import ROOT, examples, make, read, replace, rows, run, write

SAMPLES = ROOT / "grader" / "samples"
INCLUDES = "".join(f"#include <{name}.h>\n" for name in "assert stdio stdlib string unistd".split())

# Places in the samples, by language.
ALLOC_STARTS = {"c": "size_t wanted", "cpp": "int size = basic;"}
REFUSALS = {"c": "return NULL;", "cpp": "return nullptr;"}
ALLOC_NAMES = {"c": "buddy_alloc", "cpp": "BuddyAllocator::alloc"}
LEAK = "free(allocator->arena);", ""
NO_FREE = "size_t at = (size_t)(", "return BUDDY_OK; size_t at = (size_t)("
GETOPT = """for (int c; (c = getopt(argc, argv, "b:s:")) != -1;) switch (c) {
    case 'b': basic_block_size = atoi(optarg); break;
    case 's': memory_size = atoi(optarg); }"""

LISTS_IN_AN_ARRAY = """struct {
    LinkedList of[32];
    LinkedList &operator[](int size) { return of[__builtin_ctz(size)]; }
}"""


def copy_sample(folder, language="c"):
    shutil.copytree(SAMPLES / language, folder, dirs_exist_ok=True)


def plant(folder, language="c", *edits, uses_std=False, has_helper=False):
    """The sample as a student's own, with (right, wrong) edits. Returns the first one's line.
    To compile quickly, the C++ sample is one source without std::cout and std::map, unless asked.
    """
    copy_sample(folder, language)
    source = Path(folder, f"BuddyAllocator.{language}")
    text = INCLUDES + read(source)
    write(source, text)
    for right, wrong in edits:
        replace(source, right, wrong)
    if language == "cpp" and not uses_std:
        write(source, read(source).replace("<iostream>", "<new>").replace("std::cout", "//"))
        replace(source.with_suffix(".h"), "#include <map>", "")
        replace(source.with_suffix(".h"), "std::map<int, LinkedList>", LISTS_IN_AN_ARRAY)
    if language == "cpp" and not has_helper:
        write(source, read(source) + read(Path(folder, "LinkedList.cpp")))
        Path(folder, "LinkedList.cpp").unlink()
    return text[: text.index(edits[0][0])].count("\n") + 1 if edits else 0


def in_alloc(code, language="c"):
    """The edit that makes alloc begin with this."""
    return ALLOC_STARTS[language], f"{code} {ALLOC_STARTS[language]}"


def copy_project(folder):
    for pattern in "*.[ch]", "makefile", "grader/**/*.*", "analysis/*.pdf":
        for path in filter(Path.is_file, ROOT.glob(pattern)):
            write(folder / path.relative_to(ROOT), path.read_bytes())


def starter(folder, language="c", **options):
    return make(
        "starter", f"STARTER={Path(folder).resolve()}", f"STARTER_LANGUAGE={language}", **options
    )


def write_edition(folder, name, functions):
    """The C sample as `name`.c and .h, behind other functions: (declaration, body) pairs."""
    sample = read(ROOT / "grader/starter/c/BuddyAllocator.h") + read(SAMPLES / "c/BuddyAllocator.c")
    sample = re.sub('#include "Buddy.*', "", sample)
    bodies = "".join(f"{head} {{ {body} }}\n" for head, body in functions)
    write(
        f"{folder}/{name}.c", f'#include "{name}.h"\n{sample}static BuddyAllocator *one;\n{bodies}'
    )
    write(f"{folder}/{name}.h", "#include <stddef.h>\n" + "".join(f"{f};\n" for f, _ in functions))


def write_older_edition(folder):
    functions = [
        ("unsigned init_allocator(unsigned b, unsigned s)", "one = buddy_create(b, s); return s;"),
        ("int release_allocator()", "buddy_destroy(one); return 0;"),
        ("void *my_malloc(unsigned length)", "return buddy_alloc(one, length);"),
        ("int my_free(void *block)", "return buddy_free(one, block);"),
    ]
    write_edition(folder, "my_allocator", functions)


def write_other_course(folder):
    """With the manual's own tests.c and adapter.c beside it."""
    functions = [
        ("void *pool_new(size_t bytes, size_t least)", "return buddy_create(least, bytes);"),
        ("void pool_delete(void *pool)", "buddy_destroy(pool);"),
        ("void *pool_get(void *pool, size_t bytes)", "return buddy_alloc(pool, bytes);"),
        ("void pool_put(void *pool, void *block)", "buddy_free(pool, block);"),
    ]
    write_edition(folder, "pool", functions)
    for name, text in zip(["tests.c", "adapter.c"], examples("adapters.md", "c")):
        write(name, text)


def call_grader(words):
    """As tests/grade does, but in this process, which has loaded the grader already."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        try:
            with patch("sys.argv", ["grade", *map(str, words)]):
                status = main()
        except SystemExit as refusal:
            status = refusal.code
    stopping.clear()
    return SimpleNamespace(status=status, stdout=out.getvalue(), stderr=errors.getvalue())


def grade(*words, points=None, status=0):
    """The result has the CSV's `rows` by student. `points` is the text of a points file."""
    if points is not None:
        write("points", points)
        words = "--points", "points", *words
    done = call_grader(["--csv", "grades.csv", *words])
    assert done.status == status, done.stderr + done.stdout[-3000:]
    if status in (0, 3):
        done.rows = {row["student"]: row for row in rows(read("grades.csv"))}
        done.scores = {name: float(row["score"]) for name, row in done.rows.items()}
    return done


def score(*words, **options):
    """As grade, without the timing and the search for causes, which change no score."""
    with patch.object(Grader, "look_closer"):
        return grade(*words, **options)


def on_one_core():
    """For subprocess's preexec_fn."""
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


def grade_on_one_core(*words, points):
    write("points", points)
    return run(ROOT / "tests/grade", "--points=points", *words, preexec_fn=on_one_core).stdout


def make_run(arguments, **options):
    """On the folder 'my work'."""
    return make("run", f"SUBMISSION={Path.cwd()}/my work", f"ARGS={arguments}", **options)
