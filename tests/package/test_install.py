"""make dist, install and uninstall."""

import os
import re
import shutil
from pathlib import Path

from tests.grading.planting import copy_sample
from tests.package.test_embedding import build_with_cmake, symbols
from tests.support.shell import assert_error, make, read, rows, run


def use_the_students_commands():
    assert "# Your own allocator" in read("prefix/share/doc/memtest/docs/student.md")
    for page in Path("prefix/share/doc/memtest").rglob("*.md"):
        links = re.findall(r"\]\(([^)#:]+)[)#]", re.sub("`.*?`", "", read(page)))
        assert page.name == "analysis.md" or all(
            (page.parent / link).exists() for link in links
        ), page
    usage = run("prefix/bin/memtest-starter work", status=2)
    assert_error(usage, "Usage: memtest-starter DIR c|cpp")
    run("prefix/bin/memtest-starter 'my work' c")
    copy_sample("my work")
    done = run("make -s run ARGS='-e yours,buddy-malloc -n 2 -m 3 -o -'", cwd="my work")
    assert [row["engine"] for row in rows(done.stdout)] == ["yours", "buddy-malloc"]
    assert "Score: 100/100" in run("make -s grade", cwd="my work").stdout
    assert "usage: memtest-grade" in run("prefix/bin/memtest-grade", status=2).stderr

    shorter = "s/-m 1-7/-m 1-3/; s/-m 5/-m 2/; s/-w all/-w churn/; s/in 16 32 64 128 256;/in 16;/"
    shorter += "; s/ 512 2048 8192;/;/"
    run("sed", "-i", shorter, "prefix/lib/memtest/analysis/graphs")
    run("ROUNDS=1 prefix/bin/memtest-graphs 'my graphs' 'my work'")
    tables = [path for path in Path("my graphs").glob("*.csv") if path.stem != "steps"]
    assert tables and all("\nyours," in read(path) for path in tables)
    assert len(list(Path("my graphs").glob("*.png"))) == 8


def use_the_libraries():
    dynamic = run("readelf -d prefix/lib/libbuddy.so").stdout
    assert "[libbuddy.so.1]" in dynamic and "NOW" in dynamic
    exported = symbols("-D --defined-only prefix/lib/libbuddy.so")
    assert {name.partition("_")[0] for name in exported} == {"buddy", "exact"}
    build_with_cmake("installed")
    flags = "$(PKG_CONFIG_PATH=prefix/lib/pkgconfig pkg-config --cflags --libs buddy)"
    run(f"eval cc user.c {flags} && LD_LIBRARY_PATH=prefix/lib ./a.out")
    run("cc user.c -Iprefix/include prefix/lib/libbuddy.a && ./a.out")


def test_the_tarball_installs_all_that_users_need_and_uninstalls_it(tmp_path):
    tarball = make("dist", f"BUILD={tmp_path}").stdout.strip()
    assert ".o\n" not in run("tar", "xvf", tarball).stdout
    source = tarball[: -len(".tar.gz")]
    options = "-j2", "CC=gcc", "CFLAGS=-O0", "LDFLAGS=-Wl,-z,now"
    make(*options, "install", f"PREFIX={tmp_path}/a prefix", folder=source)
    os.symlink("a prefix", "prefix")

    for place in "PREFIX=~/x", "DESTDIR=~", "LIBDIR=~/lib":
        refused = make(*options, "install", "PREFIX=unused", place, folder=source, status=2)
        assert "Write $HOME" in refused.stderr and not os.path.exists(f"{source}/~")

    staged = *options, f"DESTDIR={tmp_path}/a stage", "PREFIX=/opt/x"
    make(*staged, "install", folder=source)
    assert "prefix=/opt/x\n" in read("a stage/opt/x/lib/pkgconfig/buddy.pc")
    make(*staged, "uninstall", folder=source)
    assert run("find 'a stage' ! -type d -o -name '*memtest*'").stdout == ""

    shutil.rmtree(source)
    use_the_students_commands()
    use_the_libraries()
    assert rows(run("prefix/bin/memtest -n 2 -m 3 -o -").stdout)[0]["result"] == "9"
    assert ".TH MEMTEST 1" in read("prefix/share/man/man1/memtest.1")
    run("prefix/bin/memtest --record ls.rep -- ls && prefix/bin/memtest -t ls.rep")
    assert run("LD_PRELOAD=$PWD/prefix/lib/libbuddy-malloc.so ls").stderr == ""
