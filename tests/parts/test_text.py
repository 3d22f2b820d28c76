"""Reading text as people save it, and keeping users' text from acting."""

from pathlib import Path

import pytest

from grader.base.errors import GraderError
from grader.base.text import decode, one_line
from grader.intake.files import code_of
from grader.report.tables import spreadsheet_text
from grader.score.points import Item, read_points
from tests.support.shell import ROOT, run, write


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_every_usual_encoding_reads_alike(encoding):
    assert decode("5 Zoë\r\n".encode(encoding)) == "5 Zoë\n"


def test_comments_and_spacing_are_no_code_but_strings_are():
    assert code_of(b'a /* b */ = "// c d"; // e\n') == b'a="// c d";'


def test_text_steers_neither_a_terminal_nor_a_spreadsheet():
    assert one_line("a\033[2J\nb") == "a?[2J?b"
    assert [spreadsheet_text(text) for text in ("=1", " @x", "a-b")] == ["'=1", "' @x", "a-b"]


def test_a_points_file_has_titles_and_comments():
    write("points", "# all\n2.5 A  The first # so far\n\n1 b\n")
    assert read_points(Path("points"), ["a", "b"]) == [
        Item("a", 2.5, "The first"),
        Item("b", 1, "b"),
    ]


@pytest.mark.parametrize(
    "text, cause", [("a 5", "expected points"), ("1 a\n1 a", "twice"), ("", "no items")]
)
def test_a_wrong_points_file_is_refused_with_the_cause(text, cause):
    write("points", text)
    with pytest.raises(GraderError, match=cause):
        read_points(Path("points"), ["a"])


def test_another_system_is_told_where_to_get_a_linux():
    as_macos = "import sys; sys.platform = 'darwin'; import grader.cli.grade"
    assert "needs Linux" in run("python3", "-Bc", as_macos, cwd=ROOT, status=1).stderr
