# The textbook's figure, for a slide, from --placements: the arena after each step.
# With a third argument, worksheet, the rows are left empty.
here = ARG0[1:strlen(ARG0) - strlen("steps.gp")]
call here."read.gp" (ARG1) (ARG2) "steps" (ARGC > 2 ? ARG3 : "")

font_size = rows > 14 ? 14 : 16
width = 1600; height = rows < 9 ? 260 + (has_narrow ? 76 : 64) * rows : rows > 13 && has_narrow ? 200 + 52 * rows : 900
heading = title
load here."style.gp"
set lmargin at screen left
set rmargin at screen 0.96
set tmargin at screen top - 1.3 * line
set bmargin at screen bottom + 2.3 * line
set xrange [0:1]
set yrange [rows - 0.5:-0.5]
unset border; unset grid; unset tics
set x2range [0:1]
set x2tics nomirror out scale 0.5 ()
do for [each = 1:|marks|] { set x2tics add (marks[each] mark_places[each]) }
if (is_worksheet) { unset key }

# A row's boxes reach from `head` above its number to `foot` below it. They are lower if the
# names of blocks that are too narrow to hold them must stand underneath.
head = 0.38; foot = has_narrow ? 0.18 : 0.38; middle = (foot - head) / 2
small = sprintf(",%f", 0.87 * text_size)
row_if(condition) = only_if(condition, column("row"))

# A box takes x, y, left, right, top and bottom. A block's requested bytes end at "used".
plot $boxes using "start":(row_if(strcol("kind") ne "free")):"start":"used":(column("row") - head):(column("row") + foot) \
        with boxxyerror fillstyle solid noborder linecolor rgb "#9CCDF0" title "requested", \
    $boxes using "start":(row_if(strcol("kind") ne "free")):"used":"end":(column("row") - head):(column("row") + foot) \
        with boxxyerror fillstyle solid noborder linecolor rgb "#F7C46C" title "internal fragmentation", \
    $boxes using "start":(row_if(strcol("kind") eq "free")):"start":"end":(column("row") - head):(column("row") + foot) \
        with boxxyerror fillstyle empty linewidth 1.5 linecolor rgb "#555555" title "free, with buddies merged", \
    $boxes using "start":(row_if(strcol("kind") eq "live")):"start":"end":(column("row") - head):(column("row") + foot) \
        with boxxyerror fillstyle empty linewidth 1.5 linecolor rgb "#555555" notitle, \
    $boxes using "start":(row_if(strcol("kind") eq "new")):"start":"end":(column("row") - head):(column("row") + foot) \
        with boxxyerror fillstyle empty linewidth 3.5 linecolor rgb "#000000" title "just allocated", \
    $boxes using ((column("start") + column("end")) / 2):(column("row") + middle) \
        :(strcol("label")):(strcol("kind") eq "free" ? 0x555555 : 0) \
        with labels textcolor rgb variable notitle, \
    $narrow using "start":(column("row") + 0.39):(strcol("label")) \
        with labels left font small textcolor rgb "#333333" notitle, \
    $operations using (0):(column("row") + middle):(strcol("label")):(column("is_refused") == 1 ? 0xAA2200 : 0) \
        with labels right offset -1, 0 textcolor rgb variable notitle
