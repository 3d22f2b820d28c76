"""A report in Markdown as a PDF: cmark-gfm makes HTML of it, and WeasyPrint lays that out."""

from __future__ import annotations

import html
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import quote, unquote

from grader.base.text import decode

MAX_WORDS = 500  # the assignment's limit
MAX_SOURCE_BYTES = 1 << 20
PICTURE_MARKS = b"\x89PNG", b"\xff\xd8\xff", b"GIF8"  # the first bytes of each format
MARK = b"\n% made by memtest\n"  # a comment that marks a PDF as ours, and so safe to replace
PICTURE = re.compile(r'<img src="([^"]*)" alt="([^"]*)"[^>]*>')
PICTURE_PATH = re.compile(r"(?i)(?<=\]\()[^]\n]*?\.(png|jpe?g|gif)(?=\))")

# Markdown would drop the <int> of vector<int> as HTML, and the marks of 2*3*4 and __init__ as
# emphasis. So these pass through it as characters of Unicode's private area.
LESS_THAN, STAR, UNDERSCORE = "\ue000", "\ue001", "\ue002"
MARKUP = re.compile(
    r"""
      ^[ >]* ([*_][ \t]*){3,} \r?$                     # a rule
    | ^[ \t>]* \*[ \t]                                 # a bullet
    | \\. | `[^`\n]+`                                  # an escape, or code
    | (?<![\w)\]*/]) (?P<stars>\*{1,3}) (?![\s*),;>=])  # stars that open a phrase,
      (?P<phrase>(?: `[^`\n]+` | (?!`[^`\n]+` | \n\s*\n | (?<!\*)(?P=stars)(?!\*)) [\s\S] ){1,999}?)
      (?<![\s\\]) (?P=stars) (?![\w(*])                # and as many that close it
    | (?P<plain> \*+ | _ )
    """,
    re.MULTILINE | re.VERBOSE,
)
# The stars around these are those of pointers: "*p is a char*", and "*p = sizeof(link*)".
POINTERS = re.compile(
    r"(?s)^[a-z_].*\W(char|int|void|\w+_t|Block|Header|Node|[A-Z][a-z]+[A-Z]\w*)$|\([^)]*$"
)

STYLE = """
@page { size: letter; margin: 0.65in 0.9in }
body { font: 9.5pt/1.35 "DejaVu Serif", serif; overflow-wrap: break-word }
h1, h2, h3 { font-family: "DejaVu Sans", sans-serif; page-break-after: avoid }
h1 { font-size: 15pt; margin-top: 0 }
h2, h3 { font-size: 11pt; margin-bottom: 0.3em }
code { font: 9pt "DejaVu Sans Mono", monospace }
pre { white-space: pre-wrap }
img { display: block; max-width: 100%; max-height: 8in; margin: auto }
.caption { display: block; text-align: center; font-style: italic; page-break-before: avoid }
table { border-collapse: collapse; margin: 0.8em auto; page-break-inside: avoid }
th, td { padding: 0.15em 0.8em; border-bottom: 0.5pt solid #999 }
[align=right] { text-align: right }
"""


class ReportError(Exception):
    pass


def call(*command: str | Path, given: str = "") -> str:
    if shutil.which(command[0]) is None:
        raise ReportError(f"{command[0]} is missing: run 'make course-deps' in the project")
    done = subprocess.run(command, input=given.encode(), capture_output=True, check=False)
    if done.returncode != 0:
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise ReportError(f"{command[0]} failed: {cause}")
    return done.stdout.decode()


def picture_tag(found: re.Match[str], folder: Path) -> str:
    """Checks the picture first, since WeasyPrint silently leaves out one that it cannot read."""
    path = folder / unquote(html.unescape(found[1]))
    if not path.read_bytes().startswith(PICTURE_MARKS):
        raise ReportError(f"{path} is no PNG, JPEG or GIF picture")
    caption = f'<span class="caption">{found[2]}</span>' if found[2] else ""
    return f'<img src="{path.resolve().as_uri()}">{caption}'


def hide_marks(found: re.Match[str]) -> str:
    """Hides each * and _ from Markdown, unless it clearly marks emphasis, a bullet or a rule."""
    if stars := found["stars"]:
        stars = STAR * len(stars) if POINTERS.search(found["phrase"]) else stars
        return stars + MARKUP.sub(hide_marks, found["phrase"]) + stars
    return found[0].replace("*", STAR).replace("_", UNDERSCORE) if found["plain"] else found[0]


def to_html(markdown: str, folder: Path) -> str:
    # A path may have spaces and brackets, at which Markdown would end it, or Windows' backslashes.
    markdown = PICTURE_PATH.sub(lambda path: quote(unquote(path[0]).replace("\\", "/")), markdown)
    markdown = MARKUP.sub(hide_marks, markdown).replace("<", LESS_THAN)
    body = call("cmark-gfm", "-e", "table", given=markdown)
    for hidden, mark in (STAR, "*"), (UNDERSCORE, "_"):
        body = body.replace(hidden, mark).replace(quote(hidden), mark)  # in text, and in paths
    names = [unquote(html.unescape(found[1])) for found in PICTURE.finditer(body)]
    if missing := [name for name in names if not (folder / name).is_file()]:
        raise ReportError(
            f"no new PDF was written, since it cannot find {' or '.join(missing)}. "
            "If you cannot make a picture, delete its line"
        )
    body = PICTURE.sub(lambda found: picture_tag(found, folder), body)
    return body.replace(LESS_THAN, "&lt;")


def has_font(letter: str) -> bool:
    return letter.isascii() or call("fc-list", f":charset={ord(letter):x}") != ""


def typeset(markdown: str, folder: Path, pdf: Path) -> str:
    """The pictures' paths start at `folder`. Returns the report's text, without its marks."""
    body = to_html(markdown, folder)
    with tempfile.TemporaryDirectory() as scratch:
        page, made = Path(scratch, "page.html"), Path(scratch, "page.pdf")
        page.write_text(f'<meta charset="utf-8"><style>{STYLE}</style>{body}', encoding="utf-8")
        call("weasyprint", "-p", page, made)  # without -p, every list starts at 1
        pdf.write_bytes(made.read_bytes() + MARK)
    return html.unescape(re.sub("<[^>]*>", "", body))


def typeset_for_a_student(source: Path, pdf: Path) -> None:
    if not source.is_file():
        raise ReportError(f"there is no {source}. 'make starter' on this folder adds an outline")
    if source.stat().st_size > MAX_SOURCE_BYTES:
        raise ReportError(f"{source} is larger than the limit, {MAX_SOURCE_BYTES >> 20} MiB")
    if pdf.exists() and pdf.stat().st_size > 0 and not pdf.read_bytes().endswith(MARK):
        raise ReportError(f"{pdf} was not made by this command, and is kept. Rename it first")
    text = typeset(decode(source.read_bytes()), source.parent, pdf)
    words = sum(any(map(str.isalnum, word)) for word in text.split())
    print(f"{pdf} has {words} words; the assignment allows {MAX_WORDS}.")
    if blanks := [letter for letter in sorted(set(text)) if not has_font(letter)]:
        print(
            f"No font here can print these, so check the PDF: {' '.join(blanks)}", file=sys.stderr
        )
    if count := len(re.findall(r"(?m)^TODO\b", text)):
        print(f"Paragraphs of {source} that still start with TODO: {count}.", file=sys.stderr)
