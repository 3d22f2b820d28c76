"""What the summary of a class says of its rows."""

from tests.parts.pretending import pretend_to_grade
from tests.support.shell import write

CLASS = """student,score,graded,has_makefile,has_analysis,analysis_file
ann,10,a.c,no,yes,
bo,20,a.c,yes,no,
cy,90,a.c,yes,,PA1.pdf
"""


def test_the_summary_has_the_spread_and_names_who_lacks_what():
    write("grades.csv", CLASS)
    _, said = pretend_to_grade("--csv=grades.csv", "--update")
    assert "Scores: lowest 10, median 20, mean 40, highest 90." in said
    assert "No makefile (1): ann No analysis was found (1): bo " in said
    assert "The analysis is in doubt (1): cy (PA1.pdf)" in said
