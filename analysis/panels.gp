# A panel for each workload, with a named row for each engine. Bars start at 0 on a linear scale, so
# one that is twice as long stands for twice as much. A thin line shows the range, and a bar
# that is too noisy to compare is pale. The caller sets the heading.
across = |panels| > 9 ? 4 : |panels| > 2 ? 3 : |panels|
down = (|panels| + across - 1) / across
font_size = 12
width = across < 3 ? 1000 : 1300
height = 1.75 * font_size * (3.5 + down * (1.05 * |engines| + 2.2))
load here."style.gp"

room_for_names = 15.0 * font_size / width
set multiplot layout down, across margins room_for_names, 0.99, bottom, top - line spacing 0.015, 2.2 * line
unset key; unset grid; unset tics
set border 2
set yrange [|engines| + 0.6:0.4]
set style fill solid noborder

# Our allocator and a student's stand out, and the others share one colour.
shade(engine) = engine eq "mine" || engine eq "buddy" ? colour(engine) : 0xA9B4BF

# It plots the bars, their ranges, their values in words, and in the leftmost panels the engines' names.
do for [panel = 1:|panels|] {
    set title panels[panel] offset 0, -0.7
    set xrange [0:widths[panel]]
    is_leftmost = (panel - 1) % across == 0
    plot $bars using (0):(only_if(column("panel") == panel, column("engine"))) \
            :(0):"length":(column("engine") - 0.36):(column("engine") + 0.36) \
            :(column("is_in_doubt") == 1 ? 0xF4D9D2 : shade(engines[int(column("engine"))])) \
            with boxxyerror linecolor rgb variable notitle, \
        $bars using "low":(only_if(column("panel") == panel && column("high") > column("low"), column("engine"))) \
            :(column("high") - column("low")):(0) \
            with vectors nohead linecolor rgb 0 notitle, \
        $bars using "high":(only_if(column("panel") == panel, column("engine"))) \
            :(strcol("words")):(column("is_in_doubt") == 1 ? 0xAA2200 : 0) \
            with labels left offset 0.4, 0 textcolor rgb variable notitle, \
        $bars using (0):(only_if(column("panel") == panel && is_leftmost, column("engine"))) \
            :(engines[int(column("engine"))]) \
            with labels right offset -0.7, 0 notitle
    unset label
}
unset multiplot
