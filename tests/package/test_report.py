"""A student's report, from Markdown to PDF."""

import os
import shutil

import pytest

from tests.support.shell import ROOT, assert_error, read, run, write

TYPESET = 'python3 "$ROOT/analysis/figures" pdf analysis.md analysis.pdf'
SENTENCE = "My vector<int> of free_lists takes 2*3*4 \u00b5s if a<b && c>d, in \u0398(n)."


def test_the_words_and_pictures_of_a_file_from_windows_reach_the_pdf():
    shutil.copy(ROOT / "analysis/steps.png", "my shot (1).png")
    text = f"# Mine\r\n\r\n{SENTENCE}\r\n\r\n![Before](.\\my shot (1).png)\r\n\r\nTODO: more\r\n"
    write("analysis.md", text.encode("utf-16"))
    run(TYPESET)
    done = run(TYPESET)  # which may replace its own PDF
    assert "has 16 words" in done.stdout and "still start with TODO: 1" in done.stderr
    words = run("pdftotext analysis.pdf -").stdout
    assert SENTENCE in words and "Before" in words and "No font" not in done.stderr
    assert " image " in run("pdfimages -list analysis.pdf").stdout


@pytest.mark.parametrize(
    "picture, cause", [("gone.png", "cannot find gone.png"), ("analysis.md", "is no PNG")]
)
def test_a_picture_that_cannot_be_shown_is_an_error(picture, cause):
    write("analysis.md", f"![]({picture})")
    assert_error(run(TYPESET, status=1), cause)
    assert not os.path.exists("analysis.pdf")


def test_a_pdf_from_another_program_is_kept():
    write("analysis.md", "words")
    write("analysis.pdf", "%PDF- from a word processor")
    assert_error(run(TYPESET, status=1), "was not made by this command")
    assert read("analysis.pdf") == "%PDF- from a word processor"


def test_a_character_that_no_font_has_is_named():
    write("analysis.md", "a \U0010fff0 b")
    assert "No font here can print these" in run(TYPESET).stderr
