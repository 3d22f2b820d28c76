# Each graph's first step: check its arguments, and read its CSV. A graph is run as
#     gnuplot -c analysis/NAME.gp DATA.csv OUTPUT.png        (or .svg, .pdf, .eps)
# and calls this file with those two arguments, its NAME, and its third argument if it takes one.
# For a script that stands alone, see grader/starter/time.gp.

if (ARG2 eq "") { print "usage: gnuplot -c SCRIPT DATA.csv OUTPUT.png"; exit status 2 }

ending = ARG2[strlen(ARG2) - 3:*]
is_png = ending eq ".png" || ending eq ".PNG"
is_svg = ending eq ".svg" || ending eq ".SVG"
is_pdf = ending eq ".pdf" || ending eq ".PDF"
is_eps = ending eq ".eps" || ending eq ".EPS"
if (!(is_png || is_svg || is_pdf || is_eps)) {
    print ARG2.": the name must end in .png, .svg, .pdf or .eps"
    exit status 2
}

# gnuplot would run a name that starts with | as a shell command.
picture = ARG2[1:1] eq "/" ? ARG2 : "./".ARG2

# Makes one word for the shell: the text goes in single quotes, and each ' in it becomes '\''.
escaped(text) = strstrt(text, "'") == 0 ? text : \
    text[1:strstrt(text, "'") - 1]."'\\''".escaped(text[strstrt(text, "'") + 1:*])
quoted(text) = " '".escaped(text)."'"

# Python prints the graph's tables and values, and sets `problem` to "" if the CSV will do.
# To see them, run: python3 analysis/figures NAME DATA.csv
problem = "the graphs need python3 to read the CSV: run 'make course-deps'"
load "< python3 -B --".quoted(here."figures").quoted(ARG3).quoted(ARG1).quoted(ARGC > 3 ? ARG4 : "")
if (problem ne "") { print problem; exit status 1 }
set datafile separator tab
