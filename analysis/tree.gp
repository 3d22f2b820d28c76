# The tree of blocks, for a slide, from --placements. A third argument names the step to show.
here = ARG0[1:strlen(ARG0) - strlen("tree.gp")]
call here."read.gp" (ARG1) (ARG2) "tree" (ARGC > 2 ? ARG3 : "")

font_size = 18
width = 1600; height = 900
heading = title
load here."style.gp"
set lmargin at screen 0.02
set rmargin at screen 0.98
set tmargin at screen top
set bmargin at screen bottom + 1.5 * line
unset border; unset grid; unset tics

# The letters are as large as a column and a level allow, and a box is as large as its letters.
across = columns < 5 ? 5 : columns; down = levels < 5 ? 5 : levels
set xrange [(columns - 1 - across) / 2.0:(columns - 1 + across) / 2.0]
set yrange [down - 0.2:-0.4]
column_pixels = 0.96 * width / across; level_pixels = 0.74 * height / down
least(one, other) = one < other ? one : other
points = least(20, least(1.05 * column_pixels / letters, 0.42 * level_pixels))
half_width = least(0.48, 0.5 * points * (letters + 1) / column_pixels)
half_height = least(0.34, 1.1 * points / level_pixels)
label_font = sprintf(",%f", text_size * points / font_size)
place_font = sprintf(",%f", 0.8 * text_size * points / font_size)
level_if(condition) = only_if(condition, column("level"))

plot $edges using "x":"level":"to_child":(1) with vectors nohead linewidth 2 linecolor rgb "#777777" notitle, \
    $nodes using "x":(level_if(strcol("kind") eq "split")):(half_width):(half_height) \
        with boxxyerror fillstyle solid border linecolor rgb "#777777" fillcolor rgb "#E4E4E4" title "split", \
    $nodes using "x":(level_if(strcol("kind") eq "live" || strcol("kind") eq "new")):(half_width):(half_height) \
        with boxxyerror fillstyle solid border linecolor rgb "#555555" fillcolor rgb "#9CCDF0" title "in use", \
    $nodes using "x":(level_if(strcol("kind") eq "free")):(half_width):(half_height) \
        with boxxyerror fillstyle solid border linecolor rgb "#555555" fillcolor rgb "#FFFFFF" title "free", \
    $nodes using "x":(level_if(strcol("kind") eq "new")):(half_width):(half_height) \
        with boxxyerror fillstyle empty linewidth 3.5 linecolor rgb "#000000" title "just allocated", \
    $nodes using "x":"level":(strcol("label")) with labels font label_font notitle, \
    $nodes using "x":(column("level") + half_height + 0.8 * points / level_pixels):(strcol("place")) \
        with labels font place_font textcolor rgb "#555555" notitle
