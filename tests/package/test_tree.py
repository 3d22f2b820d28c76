"""The rules for what may use what, and for line ends."""

import pytest

from tests.support.shell import ROOT, assert_error, read, run, write


@pytest.mark.parametrize(
    "file, line",
    [
        ("harness/base/output.c", '#include "harness/measure/job.h"'),
        ("harness/measure/job.c", '#include "Ackerman.h"'),
        ("harness/report/table.c", '#include "harness/cli/options.h"'),
        ("harness/record/transcript.c", '#include "harness/measure/job.h"'),
        ("harness/report/table.c", '#include "harness/report/../cli/options.h"'),
        ("exact/ExactAllocator.c", '#include "BuddyAllocator.h"'),
        ("workloads/workload.h", '#include "engines/engine.h"'),
        ("harness/measure/pass.c", '#include "grader/native/host/guard.h"'),
        ("bench/main.c", '#include "harness/report/csv.h"'),
        ("grader/native/host/guest.c", '#include "grader/native/rubric/trial.h"'),
        ("grader/intake/files.py", "from grader.compile.library import Library"),
        ("grader/base/text.py", "from grader import report"),
    ],
)
def test_a_use_of_the_wrong_room_is_refused(file, line, tmp_path):
    run(f'cp -r *.[ch] bench engines grader exact harness preload workloads "{tmp_path}"', cwd=ROOT)
    write(file, read(file) + line)
    assert_error(run('"$ROOT/scripts/rooms"', status=1), file)


def test_the_tree_keeps_to_its_rooms():
    assert run("scripts/rooms", cwd=ROOT).stderr == ""


def test_a_clone_for_windows_gets_no_carriage_returns():
    run('mkdir p && cp -r "$ROOT/.gitattributes" "$ROOT/makefile" "$ROOT/scripts" p')
    run(
        "git init -q && git add . && git -c core.autocrlf=true checkout-index -a --prefix=../w/",
        cwd="p",
    )
    run("diff -r -x .git p w")
