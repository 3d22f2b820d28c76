# The look that all graphs share. Each script is called as
#     gnuplot -c analysis/NAME.gp DATA.csv OUTPUT.png        (or .pdf, .eps)
# and calls this file first, with three more arguments: what kind of CSV it needs, in words; the
# columns that it reads; and a condition that some row must meet.

if (ARG2 eq "") { print "usage: gnuplot -c SCRIPT DATA.csv OUTPUT.png"; exit status 2 }

# To gnuplot, a name that starts with < or | is a shell command.
as_file(name) = name[1:1] eq "/" ? name : "./".name
data = as_file(ARG1)
extension = ARG2[strlen(ARG2) - 2:*]

refuse = 'print ARG1." will not do: this graph needs ".ARG3; exit status 1'
header = ""
set datafile separator "\n"
stats data using (header = strcol(1), 0) every ::0::0 nooutput
do for [name in "engine ".ARG4] { if (strstrt(",".header.",", ",".name.",") == 0) { eval refuse } }

set datafile separator comma
set datafile columnheaders
set datafile missing NaN
usable_rows = 0
filled(name) = strcol(name) ne "" && strcol(name) ne name
eval 'stats data using (usable_rows = usable_rows + ('.ARG5.'), 0) nooutput'
if (usable_rows == 0) { eval refuse }

set encoding utf8
# Not epscairo: its text becomes Type 3 fonts, which viewers draw unevenly.
if (extension eq "eps") {
    set terminal postscript eps color noenhanced size 6.5in, 2.7in font "Helvetica,18"
}
if (extension eq "pdf") { set terminal pdfcairo noenhanced size 6.5in, 3.6in font "DejaVu Sans,9" }
if (extension ne "eps" && extension ne "pdf") {
    set terminal pngcairo noenhanced size 1000, 560 font "DejaVu Sans,11"
}
set output as_file(ARG2)

# Sets of names are kept as strings of words.
is_listed(list, value) = strstrt(" ".list." ", " ".value." ") > 0
with_word(list, value) = is_listed(list, value) ? list : list." ".value
position(list, value) = sum [index = 1:words(list)] (word(list, index) eq value ? index : 0)

# Files that were joined with cat repeat their header, which is no engine. `eval engines_with(COLUMN)`
# sets `engines` to those that have a value in that column.
engines_with(name) = 'engines = ""; stats [*:*][*:*] data using (engines = filled("'.name.'") ? \
    with_word(engines, strcol("engine")) : engines, 0) nooutput'
eval engines_with("engine")

# One colour an engine, from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. An engine
# that is not listed here is drawn too, in grey.
known = "buddy buddy-eager knuth bittree puttkamer puttkamer-clocked cgma ema libc mimalloc jemalloc tcmalloc buddy-malloc exact yours"
colours = "0x777777 0x0072B2 0x56B4E9 0xE69F00 0xDDCC77 0x882255 0xAA4499 0x999933 0x8C6D46 0x000000 0xD55E00 0xCC79A7 0x117733 0x332288 0x009E73 0xCC3311"
colour(engine) = int(word(colours, position(known, engine) + 1))
marker(engine) = int(word("1 7 6 5 4 9 8 11 10 13 15 14 12 2 3 9", position(known, engine) + 1))

# A value in the rows of one engine, and a gap in all others.
only(engine, value) = strcol("engine") eq engine ? value : NaN
ackerman(value) = strcol("workload") eq "ackerman" ? value : NaN

# A line that is drawn earlier is wider, so that a later one on the same points cannot hide it.
depth(engine) = (words(engines) - position(engines, engine)) / real(words(engines))

# The plot clause of a line for each engine goes between these.
EACH_ENGINE = "for [engine in engines] data"
AS_LINES = "smooth unique with linespoints linewidth 1.5 + 3 * depth(engine) pointsize 0.9 + 0.7 * depth(engine) \
    linecolor rgb colour(engine) pointtype marker(engine) title engine"

set border 3 linecolor rgb "#555555"
set tics nomirror out
set grid linecolor rgb "#dddddd" linetype 1
set key outside right top Left reverse
