"""Reading what a gnuplot script draws: its words from SVG, and its values from gnuplot's table."""

import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

from tests.support.shell import ROOT, read, run, write

ADVICE = "Some times are too noisy to compare. Try again on a quieter machine.\n"
GAP = ()  # a break in a line


def draw(script, csv, picture="out.png", *more, **options):
    return run("gnuplot", "-c", ROOT / f"analysis/{script}.gp", csv, picture, *more, **options)


def texts_in(svg):
    """In the order in which they are drawn."""
    elements = ElementTree.parse(svg).findall(".//{*}text")
    return ["".join(element.itertext()).strip() for element in elements]


def words_in(script, csv, *more):
    """Each text of the picture, in brackets."""
    assert draw(script, csv, "out.svg", *more).stderr in ("", ADVICE)
    return " ".join(f"({text})" for text in texts_in("out.svg"))


def point_in(line):
    """A point's numbers, words and colour. None if it is undefined, off the panel or no words."""
    if line.endswith((" u", " o")) or '""' in line:
        return None
    cells = shlex.split(re.sub(" i$", "", line), posix=False)
    return tuple(cell.strip('"') if cell.startswith(('"', "0x")) else float(cell) for cell in cells)


def panels_in(table):
    """Each panel is a list of the curves that show something: their key's text, and their points.
    A line's point is x, y. A range's is x, y, dx, dy. A box's is x, y, left, right, low, high."""
    panels = []
    for curve in re.split(r"\n# Curve (?=\d)", read(table))[1:]:
        if curve.startswith("0 of"):
            panels.append([])
        title = re.search(r'# Curve title: "(.*)"', curve)
        points = []
        for line in curve.splitlines()[1:]:
            point = None if line.startswith("#") else point_in(line.rstrip())
            if point or (point == GAP and points and points[-1] != GAP):
                points.append(point)
        if points:
            shown = points[:-1] if points[-1] == GAP else points
            panels[-1].append((title[1] if title else "", shown))
    return panels


def plotted(script, csv, *more):
    """gnuplot's table rounds each number as its axis does, so this runs a copy of the scripts
    without their `set format`."""
    if not Path("scripts").exists():
        for path in ROOT.glob("analysis/*.gp"):
            write(f"scripts/{path.name}", re.sub(r"(?m)^ *set format .*", "", read(path)))
        Path("scripts/figures").symlink_to(ROOT / "analysis/figures")
    command = "gnuplot", "-e", "set table 'table'", "-c", f"scripts/{script}.gp"
    assert run(*command, csv, "out.svg", *more).stderr in ("", ADVICE)
    return panels_in("table")
