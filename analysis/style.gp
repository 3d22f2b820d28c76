# Opens the picture, writes its heading and notes, and sets the look that all graphs share.
# A graph first sets `heading`, `width` and `height` in pixels, and `font_size` unless it is 12.
if (!exists("font_size")) { font_size = 12 }

# `line` is the height of a line of text, and the panels go between `bottom` and `top`.
# All three are shares of the picture's height.
height = height + 1.75 * font_size * note_lines
line = 1.75 * font_size / height
top = 1 - 3.2 * line
bottom = line * (note_lines + 0.5)

# Each format measures its letters in its own way.
text_size = font_size * (is_eps ? 1400.0 / width : is_pdf ? 1.15 : is_svg ? 1.3 : 1)
face = sprintf("%s,%f", is_eps ? "Helvetica" : "DejaVu Sans", text_size)
if (is_png) { set terminal pngcairo noenhanced size width, height font face }
if (is_svg) { set terminal svg noenhanced background "white" size width, height font face }
if (is_pdf) { set terminal pdfcairo noenhanced size width / 110.0, height / 110.0 font face }
# epscairo would write Type 3 fonts, which viewers draw unevenly.
if (is_eps) { set terminal postscript eps color noenhanced size 6.5in, 6.5 * height / width in font face }
set output picture

set label 1 heading."\n".settings at screen 0.5, 1 - line center
set label 2 notes at screen 0.02, line * note_lines left textcolor rgb "#AA2200"
set key at screen 0.5, bottom center bottom horizontal Left reverse maxcolumns 6 samplen 2
set border 3 linecolor rgb "#555555"
set tics nomirror out
set grid linecolor rgb "#dddddd" linetype 1

# Where the panels end if an x axis, and a key of five engines a line, stand below them.
above_key(engine_count) = bottom + (3.5 + (engine_count + 4) / 5) * line

# One colour an engine, from the colour-blind-safe sets of Okabe and Ito and of Paul Tol.
# The first colour, grey, and the first marker are for any engine that is not listed.
known = "buddy buddy-eager knuth bittree puttkamer puttkamer-clocked cgma ema libc mimalloc jemalloc tcmalloc buddy-malloc exact mine exact-eager"
colours = "0x777777 0x0072B2 0x56B4E9 0xE69F00 0xDDCC77 0x882255 0xAA4499 0x999933 0x8C6D46 0x000000 0xD55E00 0xCC79A7 0x117733 0x332288 0x009E73 0xCC3311 0x44AA99"
markers = "1 7 6 5 4 9 8 11 10 13 15 14 12 3 13 9 12"
place(engine) = int(1 + sum [index = 1:words(known)] (word(known, index) eq engine ? index : 0))
colour(engine) = int(word(colours, place(engine)))
marker(engine) = int(word(markers, place(engine)))

# Picks rows of a table: gnuplot draws no point whose value is NaN.
only_if(condition, value) = condition ? value : NaN
