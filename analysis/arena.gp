# The arena over time, from --placements: a panel for each run, and a bar for the life of each block.
here = ARG0[1:strlen(ARG0) - strlen("arena.gp")]
call here."style.gp" (ARG1) (ARG2) "arena"

width = 1300; height = 680
heading = "Where blocks lie in the arena, and for how long"
eval start
set multiplot layout 1, |engines| margins 0.07, 0.98, bottom + 3.5 * line, top - 2 * line spacing 0.02
set xlabel "operation (number)"
set ylabel "offset in the arena (KiB)"
set xrange [0:last_step]
set yrange [0:highest]
set xtics last_step < 8 ? 1 : 10**floor(log10(last_step / 2.0)) * (|engines| > 2 ? 2 : 1)
set style fill solid 0.55 border
unset key
do for [each = 1:|engines|] {
    set title titles[each] offset 0, -0.5
    plot $bars using 2:($1 == each ? $4 : NaN):2:3:4:5 \
        with boxxyerror linewidth 0.4 linecolor rgb colour(engines[each])
    unset label; unset ylabel
    set format y ""
}
unset multiplot
